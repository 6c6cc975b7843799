"""Time the reading of a workbook with one sheet a weight, for 25 and 250 invented weights."""

import time
from io import BytesIO

import openpyxl

from masscal.inputs.tables import read_table
from masscal.weights.jobfile.readings.columns import COLUMNS, LAYOUTS


def workbook(names: list[str]) -> bytes:
    book = openpyxl.Workbook()
    book.active.append(["Cover"])
    for name in names:
        sheet = book.create_sheet(name)
        sheet.append(["Weight:", name])
        sheet.append(["Cycle", "Readings (mg)"])
        sheet.append([None, "A1", "B1", "B2", "A2"])
        for cycle in range(1, 6):
            sheet.append([cycle, 0.01 * cycle, 0.31, 0.33 - 0.01 * cycle**2, 0.02])
        sheet.append(["Mean", 0.03, 0.31, 0.22, 0.02])
        sheet.append(["Checked by:", "B. Lind"])
        sheet.merge_cells("B2:E2")
    book.save(stream := BytesIO())
    return stream.getvalue()


def seconds(names: list[str], content: bytes) -> float:
    start = time.process_time()
    table = read_table("sheets.xlsx", COLUMNS, LAYOUTS, content=content, names=names)
    if len(table.rows) != 5 * len(names):
        raise SystemExit(f"{len(table.rows)} rows were read")
    return time.process_time() - start


sets = [[f"W{number}" for number in range(count)] for count in (25, 250)]
books = [(names, workbook(names)) for names in sets]
few, many = map(min, zip(*([seconds(*book) for book in books] for _ in range(5)), strict=True))
print(f"25 sheets: {few:.3f} s; 250 sheets: {many:.3f} s; ratio {many / few:.1f} (limit 12)")
raise SystemExit(many > 12 * few)
