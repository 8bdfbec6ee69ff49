"""Builds xlsx files for the tests."""

import io

import openpyxl


def workbook(*sheets, hidden=(), hidden_rows=()):
    """Returns the bytes of a workbook. A cell is given as its value, or as its value and its number format."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    for rows in (*sheets, *hidden):
        sheet = book.create_sheet()
        sheet.sheet_state = "hidden" if rows in hidden else "visible"
        for line, row in enumerate(rows, start=1):
            sheet.append([cell[0] if isinstance(cell, tuple) else cell for cell in row])
            sheet.row_dimensions[line].hidden = line in hidden_rows
            for column, cell in enumerate(row, start=1):
                if isinstance(cell, tuple):
                    sheet.cell(line, column).number_format = cell[1]
    book.save(file)
    return file.getvalue()
