import io

import openpyxl


def workbook(*sheets, hidden=(), hidden_rows=()):
    """A cell is its value, or that and its number format."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    for rows in (*sheets, *hidden):
        sheet = book.create_sheet()
        sheet.sheet_state = "hidden" if rows in hidden else "visible"
        for line, row in enumerate(rows, start=1):
            sheet.append([each[0] if isinstance(each, tuple) else each for each in row])
            sheet.row_dimensions[line].hidden = line in hidden_rows
            for column, each in enumerate(row, start=1):
                if isinstance(each, tuple):
                    sheet.cell(line, column).number_format = each[1]
    book.save(file)
    return file.getvalue()
