"""A script: a workbook on standard input becomes JSON on standard output.

calamine ends its whole process on some damaged files, and on a sheet with one cell in a far
corner, so it gets a process of its own. This file imports nothing of poolsieve, to start quickly.
"""

import contextlib
import io
import json
import re
import sys
from typing import Any

MEMORY_BYTES = 3 * 2**30
_TRUE = b"\x01\0\x01\0\0\0\xff\xff"  # As a formula's result.
# An xls record of an error constant, or of a formula that came to an error, up to the byte that
# says 'error' and not 'true or false'.
_CODE = rb"[\x00\x07\x0f\x17\x1d\x24\x2a\x2b]"
_ERROR = re.compile(rb"(\x05\x02\x08\x00.{6})" + _CODE + rb"\x01", re.DOTALL)
_FORMULA_ERROR = re.compile(rb"(\x06\x00.{8})\x02." + _CODE + rb".{3}\xff\xff", re.DOTALL)
# A formula's record whose result is empty text, which is also what a library stores for none; and
# one with any result.
_EMPTY_FORMULA = re.compile(rb"(\x06\x00.{8})\x03\0{5}\xff\xff", re.DOTALL)
_FORMULA = re.compile(rb"\x06\x00(.)\x00.{3}\x00.{10}.\x00.{4}(.)\x00", re.DOTALL)


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    if isinstance(cell, int | float) and abs(cell) >= 1e15:
        return f"{cell:.14E}"  # A spreadsheet keeps 15 digits; do not make up the rest.
    return str(cell)


def _with_xls_errors(data: bytes, most_cells: int) -> dict[str, Any]:
    """calamine gives an xls error as an empty cell. Make each TRUE, and see which cells change."""
    answer = _convert(data, most_cells)
    if "error" in answer or not data.startswith(b"\xd0\xcf\x11\xe0"):
        return answer
    changed = _ERROR.sub(lambda found: found[1] + b"\x01\x00", data)
    changed = _FORMULA_ERROR.sub(lambda found: found[1] + _TRUE, changed)
    formulas = sum(found[1][0] == found[2][0] + 22 for found in _FORMULA.finditer(data))
    if len(_EMPTY_FORMULA.findall(data)) >= formulas:  # None of them was ever worked out.
        changed = _EMPTY_FORMULA.sub(lambda found: found[1] + _TRUE, changed)
    if changed != data:
        for sheet, other in zip(
            answer["sheets"], _convert(changed, most_cells)["sheets"], strict=True
        ):
            sheet["rows"] = [
                [cell if cell == twin else "#ERROR!" for cell, twin in zip(*rows, strict=True)]
                for rows in zip(sheet["rows"], other["rows"], strict=True)
            ]
    return answer


def _convert(data: bytes, most_cells: int) -> dict[str, Any]:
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
        answer = _with_xls_errors(sys.stdin.buffer.read(), int(sys.argv[1]))
    except Exception as error:
        answer = {"error": str(error)[:200] or type(error).__name__}
    sys.stdout.write(json.dumps(answer))


if __name__ == "__main__":
    _main()
