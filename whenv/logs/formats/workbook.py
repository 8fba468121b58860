"""Spreadsheets: .xlsx, and the other kinds that calamine reads."""

from collections.abc import Iterator
from typing import BinaryIO

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from whenv.core.errors import WhenvError, unknown_name
from whenv.logs.cells import cell_text, listed
from whenv.logs.formats.layout import Row, filled, find_header, first_rows
from whenv.logs.formats.rows import read_rows
from whenv.logs.options import Options, option
from whenv.logs.table import Table


def read_workbook(stream: BinaryIO, options: Options) -> Table:
    """Read the sheet that was asked for, or the only one that holds a log."""
    try:
        book = CalamineWorkbook.from_filelike(stream)
        name = _choose_sheet(book, options)
        table = read_rows(_rows(book, name), options)
    except (CalamineError, OSError, RuntimeError) as error:
        if "limit exceeded" in str(error):
            raise WhenvError(
                f"a sheet is over the limit ({error}): delete any stray cell far from the table, "
                "or save it as CSV"
            ) from None
        raise WhenvError(
            f"not a workbook that can be read ({error}): save it again without a password"
        ) from None
    except BaseException as error:
        # A panic in calamine is no Exception, and its class cannot be imported.
        if type(error).__name__ not in ("PanicException", "OverflowError"):
            raise
        raise WhenvError(
            f"the workbook has a value that cannot be read ({error}), such as a long number "
            "formatted as a time: format it as a number, or save the sheet as CSV"
        ) from None
    return table.described(format="workbook", sheet=name)


def _rows(book: CalamineWorkbook, name: str) -> Iterator[Row]:
    sheet = book.get_sheet_by_name(name)
    if sheet.start is not None:
        margin = [""] * sheet.start[1]  # so that column 3 is C
        for row in sheet.iter_rows():
            is_empty = row[:1] == [""] and row.count("") == len(row)  # A far cell makes many such.
            yield [] if is_empty else [*margin, *map(cell_text, row)]


def _choose_sheet(book: CalamineWorkbook, options: Options) -> str:
    if options.sheet is not None:
        if options.sheet not in book.sheet_names:
            raise unknown_name("sheet", options.sheet, book.sheet_names)
        return options.sheet
    names = [
        sheet.name
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
    ]
    if len(names) > 1:
        samples = {name: first_rows(_rows(book, name)) for name in names}
        used = [name for name in names if any(map(filled, samples[name]))]
        logs = [name for name in used if find_header(samples[name], options) is not None]
        names = logs or used or names[:1]
    if len(names) != 1:
        raise WhenvError(
            f"cannot tell which sheet holds the log, of {listed(names or book.sheet_names)}: "
            f"choose with {option('sheet')}"
        )
    return names[0]
