"""The values in an .xlsx workbook, in either dialect of Open XML."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from fishref.readers.table.numerals import UNCOMPUTED

_STRICT_NAMESPACE = b"purl.oclc.org/ooxml"
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_CELL_PLACE = re.compile(rb""" r=["']([A-Z]+)(\d+)["']""")


def is_strict(archive: zipfile.ZipFile) -> bool:
    """Return whether a workbook is in Strict Open XML, in which openpyxl finds no sheets."""
    return _STRICT_NAMESPACE in archive.read("xl/workbook.xml")


def extents(archive: zipfile.ZipFile) -> Iterator[tuple[int, int]]:
    """Yield the number of rows and of columns that the cells of each sheet reach."""
    from openpyxl.utils import column_index_from_string

    for sheet in _sheet_parts(archive):
        height = width = 0
        for place in _CELL_PLACE.finditer(sheet):
            height = max(height, int(place[2]))
            width = max(width, column_index_from_string(place[1].decode()))
        yield height, width


def sheet_values(data: bytes, archive: zipfile.ZipFile) -> dict[str, Iterator[Any]]:
    """Return the rows of values in each sheet. A formula gives its saved value, or else UNCOMPUTED."""
    saved = _sheets(data, data_only=True)
    if not any(_FORMULA.search(sheet) for sheet in _sheet_parts(archive)):
        return {title: sheet.iter_rows(values_only=True) for title, sheet in saved.items()}

    written = _sheets(data, data_only=False)
    # XlsxWriter computes nothing, but saves a 0 for every formula and asks for them all to be computed.
    awaits_computing = b"fullCalcOnLoad" in archive.read("xl/workbook.xml")
    saves_zeros = awaits_computing and not any(_has_result(saved[title], written[title]) for title in saved)
    return {title: _marked_rows(saved[title], written[title], saves_zeros) for title in saved}


def _sheet_parts(archive: zipfile.ZipFile) -> Iterator[bytes]:
    """Yield the XML of each sheet."""
    for name in archive.namelist():
        if "worksheets/" in name and name.endswith(".xml"):
            yield archive.read(name)


def _sheets(data: bytes, data_only: bool) -> dict[str, Any]:
    """Open the sheets by title, with their formulas' saved values if `data_only`, or else the formulas."""
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Some programs save wrong ones.
    return {sheet.title: sheet for sheet in book.worksheets}


def _paired_rows(saved: Any, written: Any) -> Iterator[list[tuple[Any, bool]]]:
    """Yield each row as its saved cells, each with whether it is a formula."""
    for saved_row, written_row in zip(saved.iter_rows(), written.iter_rows(), strict=True):
        yield [(cell, source.data_type == "f") for cell, source in zip(saved_row, written_row, strict=True)]


def _has_result(saved: Any, written: Any) -> bool:
    """Return whether any formula of a sheet has a saved value other than zero."""
    return any(is_formula and cell.value for row in _paired_rows(saved, written) for cell, is_formula in row)


def _marked_rows(saved: Any, written: Any, saves_zeros: bool) -> Iterator[list[object]]:
    """Yield a sheet's rows of values, with UNCOMPUTED for each formula that has none."""
    for row in _paired_rows(saved, written):
        values = []
        for cell, is_formula in row:
            # A formula that gave empty text has no value either, but its type shows that it was computed.
            lacks_value = cell.value is None and cell.data_type == "n"
            is_placeholder = saves_zeros and cell.value == 0
            values.append(UNCOMPUTED if is_formula and (lacks_value or is_placeholder) else cell.value)
        yield values
