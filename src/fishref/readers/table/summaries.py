"""The rows under a table that sum it up, such as a mean or a total, told apart from a year.

No list could hold every label in every language, so a summary is known by what its label is not: a year,
whether rightly or wrongly typed.
"""

import re
from collections.abc import Iterable, Sequence

from fishref.core.cautions import Caution, Weight
from fishref.core.wording import year_ranges
from fishref.readers.table.layout import SPREADSHEET_ERROR, YEAR, has_figures, is_footer
from fishref.readers.table.numerals import MISSING, Uncomputed, readings
from fishref.readers.table.sheets import Row

_SPAN = re.compile(r"(\d{2,4}) ?(?:[-–—:/]| [^\W\d]{1,4} ) ?'?(\d{2,4})")  # as in "1990-2020" or "90 to 20"
_WORD = re.compile(r"[^\W\d_]")
_FOUR_DIGITS = re.compile(r"\d{4}")
_LOOKALIKES = str.maketrans("OoIl", "0011")
_LONGEST_MISTYPED_YEAR = 5  # characters
_LONGEST_QUOTED_LABEL = 40  # characters


def without_summaries(
    rows: list[Row], year_column: int, split_at_blanks: bool = False
) -> tuple[list[Row], list[str]]:
    """Return the rows without the summaries and notes at their end, and warnings that name those.

    A row with a mistyped year stays, so that reading the years refuses it.
    """
    years = years_among(row.cell(year_column) for row in rows)
    numbered = [position for position, row in enumerate(rows) if _is_number(row.cell(year_column))]
    if not numbered:
        return without_footer(rows)

    labels = {}
    end = len(rows)
    while end > numbered[0] + 1:
        row = rows[end - 1]
        label = _label(row, year_column, len(rows[0].cells) if split_at_blanks else None)
        if _is_number(label):
            label = _label_before_year(rows[:end], year_column)
            if not label:
                break
        elif _is_meant_for_year(row, label, years):
            break
        labels[row.line] = label
        end -= 1
    left_out = rows[end:]
    return rows[:end], summary_notes(left_out, [labels[row.line] for row in left_out])


def without_footer(rows: list[Row]) -> tuple[list[Row], list[str]]:
    """Return the rows of a table with no years to go by, without the notes, totals and means at their end."""
    end = len(rows)
    while end and is_footer(rows[end - 1]):
        end -= 1
    return rows[:end], [f"line {row.line} is left out as a footer" for row in rows[end:]]


def summary_notes(rows: Sequence[Row], labels: Sequence[str], row_word: str = "line") -> list[str]:
    """Return the warnings that these rows are left out, with one for all the rows of each label."""
    lines_by_label: dict[str, list[int]] = {}
    notes = []
    for row, label in zip(rows, labels, strict=True):
        if has_figures(row):
            lines_by_label.setdefault(label, []).append(row.line)
        else:
            notes.append(f"{row_word} {row.line} is left out as a footer")

    for label, lines in lines_by_label.items():
        places = f"{row_word} {lines[0]} is" if len(lines) == 1 else f"{row_word}s {year_ranges(lines)} are"
        if label:
            text = f"{places} left out as a summary, labelled {label[:_LONGEST_QUOTED_LABEL]!r}"
            notes.append(Caution(text, "summary-row", Weight.NOTE))
        else:
            # Nothing proves that this is not a year whose label was lost.
            text = f"{places} left out as a summary with no label; if that is wrong, fill in the label"
            notes.append(Caution(text, "summary-row", Weight.MODERATE))
    return notes


def years_among(labels: Iterable[str]) -> set[int]:
    """Return the years among some labels."""
    return {int(label[:4]) for label in labels if YEAR.fullmatch(label)}


def is_mistyped_year(label: str, years: set[int]) -> bool:
    """Return whether a label that is not a number stands for one year, as "2O19" and "2021 (prelim.)" do.

    `years` are the table's other years.
    """
    if isinstance(label, Uncomputed) or SPREADSHEET_ERROR.match(label):
        return True
    span = _SPAN.search(label)
    if span:
        is_season = (int(span[2]) - int(span[1])) % 100 == 1  # as in "2020/21"
        starts_in_past = YEAR.fullmatch(span[1]) and int(span[1]) < max(years, default=0)
        if _WORD.search(label):
            return is_season and not starts_in_past
        return is_season or not starts_in_past

    year = _FOUR_DIGITS.search(label)
    if year:
        return year.start() == 0 or int(year[0]) not in years
    if len(label) > _LONGEST_MISTYPED_YEAR or label.endswith("%") or not re.search(r"\d", label):
        return False
    return len(re.findall(r"\d", label.translate(_LOOKALIKES))) >= 3


def _is_meant_for_year(row: Row, label: str, years: set[int]) -> bool:
    """Return whether a row whose label is not a number holds a year's data all the same."""
    if isinstance(label, Uncomputed):
        return True
    if not is_mistyped_year(label, years):
        return False
    if has_figures(row):
        return not is_footer(row)
    # A year with one value has too few figures to show that it is data, but a note fills only one cell.
    return any(readings(cell) for cell in row.cells)


def _label(row: Row, year_column: int, width: int | None) -> str:
    """Return what a row has in place of a year, or else before it. `width` is given if blanks split rows."""
    label = row.cell(year_column)
    if width is not None and year_column == 0:
        # Blanks split a label of several words, and leave no trace of an empty one.
        extra_cells = len(row.cells) - width
        if extra_cells > 0:
            return " ".join(row.cells[: extra_cells + 1])
        if extra_cells == -1 and _is_number(label) and not YEAR.fullmatch(label):
            return ""
    if label.lower() in MISSING and not isinstance(label, Uncomputed):
        words = [cell for cell in row.cells[:year_column] if _WORD.search(cell) and is_footer(row)]
        return words[0] if words else ""
    return label


def _label_before_year(rows: list[Row], year_column: int) -> str:
    """Return the last row's label if it is a summary that sums or averages the years too, or else ""."""
    *others, last = rows
    if year_column == 0 or not _WORD.search(last.cells[0]):
        return ""
    label = last.cells[0]
    year = last.cell(year_column)
    is_new_year = YEAR.fullmatch(year) and all(row.cell(year_column) != year for row in others)
    if is_new_year or any(row.cells[0] == label for row in others):
        return ""
    follows_row_numbers = _is_number(others[0].cells[0]) and len({row.cells[0] for row in others}) == len(
        others
    )
    return label if is_footer(last) or follows_row_numbers else ""


def _is_number(label: str) -> bool:
    """Return whether a label is a number, with or without a footnote's star."""
    return bool(readings(label.strip("+* ")))
