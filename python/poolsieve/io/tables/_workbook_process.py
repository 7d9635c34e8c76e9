"""A script: a workbook on standard input becomes JSON on standard output.

calamine ends its whole process on some damaged files, and on a sheet with one cell in a far
corner, so it gets a process of its own. This file imports nothing of poolsieve, to start quickly.
"""

import contextlib
import io
import json
import sys

MEMORY_BYTES = 3 * 2**30


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    if isinstance(cell, int | float) and abs(cell) >= 1e15:
        return f"{cell:.14E}"  # A spreadsheet keeps 15 digits; do not make up the rest.
    return str(cell)


def _convert(data: bytes, most_cells: int) -> object:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets, cells = [], 0
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        cells += sheet.height * sheet.width
        if cells > most_cells:
            return {"error": f"{cells:,} cells"}
        sheets.append(
            {
                "name": about.name,
                "hidden": about.visible != SheetVisibleEnum.Visible,
                "first_line": sheet.start[0] + 1 if sheet.start else 1,
                "rows": [[_text(cell) for cell in row] for row in sheet.to_python()],
            }
        )
    return {"sheets": sheets}


def _main() -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    try:
        answer = _convert(sys.stdin.buffer.read(), int(sys.argv[1]))
    except Exception as error:
        answer = {"error": str(error)[:200] or type(error).__name__}
    sys.stdout.write(json.dumps(answer))


if __name__ == "__main__":
    _main()
