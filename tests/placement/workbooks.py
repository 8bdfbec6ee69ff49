import io

import openpyxl


def workbook(*sheets, hidden=()):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for rows in (*sheets, *hidden):
        sheet = book.create_sheet()
        sheet.sheet_state = "hidden" if rows in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()
