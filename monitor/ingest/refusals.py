"""Tell the rows that are refused from the notes and totals that are passed over."""

import re
from collections.abc import Callable

import numpy as np

from monitor.ingest import limits
from monitor.ingest.cells import Mask, fold
from monitor.ingest.labels import is_summary
from monitor.ingest.numbers import is_number
from monitor.ingest.results import Refusal
from monitor.ingest.table import RTKLIB, Block, Job, Table

_QUOTED_CHARACTERS = 300


class Refusals:
    """The causes found in one block. A row is refused once, for the first of them."""

    def __init__(self, block: Block, table: Table, sheet: str | None) -> None:
        self._block, self._table, self._sheet = block, table, sheet
        self._causes: list[Callable[[int], str]] = []
        self._cause = np.full(len(block.lines), -1)

    def add(self, rows: Mask, cause: Callable[[int], str]) -> None:
        if rows.any():
            self._cause[rows & (self._cause < 0)] = len(self._causes)
            self._causes.append(cause)

    @property
    def count(self) -> int:
        return int((self._cause >= 0).sum())

    def first(self) -> list[Refusal]:
        rows = np.flatnonzero(self._cause >= 0)[: limits.BATCH_REFUSALS].tolist()
        return [
            Refusal(
                int(self._block.lines[row]),
                self._causes[self._cause[row]](row),
                row_text(self._block.row(row), self._table),
                self._sheet,
            )
            for row in rows
        ]


def row_text(cells: list[str], table: Table) -> str:
    text = (" " if table.delimiter == RTKLIB else table.delimiter or " | ").join(cells)
    return re.sub(r"[\x00-\x08\x0a-\x1f]", " ", text[:_QUOTED_CHARACTERS])


def is_note(cells: list[str], table: Table, job: Job) -> bool:
    """For a row without a readable time: whether it was never meant to hold a reading."""
    filled = list(filter(None, cells))
    if not filled or filled[0].startswith(("#", "%", "//")) or filled[0] == "TOA5":
        return True
    cells = cells + [""] * (table.width - len(cells))
    time = cells[table.time.columns[0]]
    if re.match(r"\d{4}[-/.年]\d|\d\d?[-/.]\d\d?[-/.]\d", time):
        return False
    if fold(time) in job.points or any(
        is_summary(cell) for cell in filled[:2] if fold(cell) not in job.points
    ):
        return True
    if table.point_column is not None and fold(cells[table.point_column]) in job.points:
        return not any(cells[index] for index in table.value_columns)
    # A sentence that the delimiter happens to cut is still a sentence.
    if len(time.split()) > 3 and len(filled) < table.width:
        return True
    values = [cells[index] for index in table.value_columns]
    return not any(is_number(value) and fold(value) not in job.points for value in values)
