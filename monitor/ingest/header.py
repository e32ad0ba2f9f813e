"""Find a table's header among the first rows, and work out what its columns are."""

from dataclasses import replace
from pathlib import PurePath

from monitor.config.base import nearest
from monitor.config.point import Point
from monitor.ingest import limits, rtklib
from monitor.ingest import vocabulary as words
from monitor.ingest.cells import fold
from monitor.ingest.channels import point_in, shared_channel, wide_channels
from monitor.ingest.dates import is_date
from monitor.ingest.labels import Label, bare_name, is_time_name, read_label, unit_in_title
from monitor.ingest.numbers import is_number
from monitor.ingest.table import (
    GEOMOS,
    PLAIN,
    RTKLIB,
    TOA5,
    Column,
    FileFault,
    Grid,
    Job,
    NoTable,
    Place,
    Row,
    Table,
    line_name,
)
from monitor.ingest.time_columns import find_time, listed, named_column, samples_of

TOA5_HEADER_LINES = 4
_ROWS_BELOW = 3


def find_table(grid: Grid, place: Place, job: Job, title_unit: Label = Label()) -> Table:  # noqa: B008
    """The first table from `place` on. `title_unit` is what an earlier table's title said."""
    faults = []
    for delimiter, rows in grid.heads(place):
        head = _Head([row for row in rows if any(row.cells)], delimiter, grid.sheet, job, place, title_unit)
        try:
            return replace(head.table(), origin=place)
        except NoTable as fault:
            faults.append(fault)
    raise faults[0]


def names_the_time(cells: list[str], job: Job) -> bool:
    """Whether a row could be a header, to judge by its word for the time."""
    filled = list(filter(None, cells))
    if len(filled) < 2 or any(map(is_date, filled)):
        return False
    chosen = [fold(name) for name in job.options.time_column or ()]
    return any((is_time_name(cell) and not cell.endswith(":")) or fold(cell) in chosen for cell in filled)


def _is_data(cells: list[str]) -> bool:
    return any(is_number(cell) or is_date(cell) or cell[:4].isdigit() for cell in cells)


def _spread(cells: list[str], width: int) -> list[str]:
    """A merged heading stands only in its first column."""
    spread: list[str] = []
    for index in range(width):
        spread.append(_cell(cells, index) or (spread[-1] if spread else ""))
    return spread


def _cell(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


class _Head:
    """The first rows that are not blank, cut by one delimiter."""

    def __init__(
        self, rows: list[Row], delimiter: str, sheet: str | None, job: Job, place: Place, title_unit: Label
    ) -> None:
        self.rows, self.delimiter, self.sheet, self.job = rows, delimiter, sheet, job
        self.place, self.title_unit = place, title_unit

    def table(self) -> Table:
        if not self.rows:
            raise NoTable("is empty" if self.sheet is None else f"sheet {self.sheet!r} is empty")
        if self.delimiter == RTKLIB:
            return rtklib.find_table(self.rows, self.lone_point([]), self.job)
        if names := self.job.options.column_names:
            first = next(
                (index for index, row in enumerate(self.rows) if _is_data(row.cells)), len(self.rows)
            )
            columns = [Column(index, name) for index, name in enumerate(names)]
            return self._interpret(columns, PLAIN, first, first, 0)
        if self.rows[0].cells[0].upper() == "TOA5":
            return self._toa5()
        return self._search()

    def _toa5(self) -> Table:
        if len(self.rows) < TOA5_HEADER_LINES:
            raise NoTable("the TOA5 header is cut short")
        names, units = self.rows[1].cells, self.rows[2].cells
        columns = [
            Column(index, name, below=tuple(filter(None, [_cell(units, index)])))
            for index, name in enumerate(names)
        ]
        columns[0] = Column(0, names[0])
        return self._interpret(columns, TOA5, 0, TOA5_HEADER_LINES, self.rows[1].line)

    def _search(self) -> Table:
        """Titles can look like headers, so the last candidate before the data holds."""
        found: Table | FileFault | None = None
        for index, row in enumerate(self.rows):
            timed = names_the_time(row.cells, self.job)
            if isinstance(found, Table) and not timed and _is_data([_cell(row.cells, found.time.columns[0])]):
                break
            if not any(row.cells[1:]) or not (timed or self._may_be_header(row)):
                continue
            if (
                isinstance(found, Table)
                and row.line < found.start.line
                and self._continues(found, row, timed)
            ):
                continue
            try:
                found = self._try(index)
            except FileFault as fault:
                if timed or found is None:
                    found = fault
        if isinstance(found, Table):
            return found
        raise found or NoTable(
            f"{line_name(self.sheet, self.rows[0].line)}: no header with a time column was found in the first"
            f" {limits.HEADER_LINES} rows; for a file without one, set column_names"
        )

    def _may_be_header(self, row: Row) -> bool:
        return not _is_data([cell for cell in row.cells if fold(cell) not in self.job.points])

    def _continues(self, table: Table, row: Row, timed: bool) -> bool:
        """Whether a row under a possible header is a further row of it, and not the header under a title."""
        upper = next(one for one in self.rows if one.line == table.header_line)
        upper_names, names = (any(point_in(cell, self.job) for cell in one.cells) for one in (upper, row))
        if upper_names or names:
            return not names
        return not timed and (
            names_the_time(upper.cells, self.job)
            or any(not cell or read_label(cell).is_bare_unit for cell in row.cells)
        )

    def _try(self, index: int) -> Table:
        row = self.rows[index]
        stop = index + 1
        while stop < min(len(self.rows), index + 1 + _ROWS_BELOW) and not _is_data(self.rows[stop].cells):
            stop += 1
        below = [one.cells for one in self.rows[index + 1 : stop] if not one.cells[0].startswith("#")]
        width = max(map(len, (row.cells, *below)))
        above = [
            _spread(one.cells, width)
            for one in self.rows[max(0, index - 2) : index]
            if any(one.cells[1:]) and not _is_data(one.cells) and len(one.cells) <= width
        ]
        spread = _spread(row.cells, width)
        columns = []
        for place in range(width):
            under = tuple(filter(None, (_cell(cells, place) for cells in below)))
            own = spread[place] if under else _cell(row.cells, place)
            columns.append(Column(place, own, tuple(filter(None, (cells[place] for cells in above))), under))
        geomos = any(bare_name(cell) == "targeteasting" for cell in row.cells)
        return self._interpret(columns, GEOMOS if geomos else PLAIN, index, stop, row.line)

    def _interpret(self, columns: list[Column], kind: str, title_rows: int, stop: int, line: int) -> Table:
        titles = [" ".join(filter(None, row.cells)) for row in self.rows[:title_rows]]
        try:
            if len(columns) > limits.COLUMNS:
                raise FileFault(f"has {len(columns):,} columns; the limit is {limits.COLUMNS:,}")
            table = self._columns(columns, [row.cells for row in self.rows[stop:]], titles)
        except FileFault as fault:
            raise fault.at(line_name(self.sheet, line) if line else "column_names") from None
        return replace(
            table,
            kind=kind,
            width=len(columns),
            names=tuple(one.name if one.texts and kind != TOA5 else one.own for one in columns),
            header_line=line,
            preamble=tuple(self.rows[:stop]),
            start=self.rows[stop - 1].next_place if stop else self.place,
        )

    def _columns(self, columns: list[Column], data: list[list[str]], titles: list[str]) -> Table:
        job = self.job
        time = find_time(columns, data, job)
        stated = (unit_in_title(title) for title in [*reversed(titles), self.sheet or ""])
        title = next((label for label in stated if label.unit or label.odd_unit), self.title_unit)
        table = Table(PLAIN, self.delimiter, time, (), title_unit=title)
        rest = [column for column in columns if column.index not in time.columns]
        corner = columns[time.columns[0]].own
        in_title = corner.endswith(":") and not is_time_name(corner)
        chosen = job.options.point_column or job.options.value_column
        if not chosen and not in_title and (channels := wide_channels(rest, job, title)):
            return replace(table, channels=tuple(channels))
        point_column = self._point_column(rest, data)
        unit_column, quantity_column = (
            next((one for one in rest if bare_name(one.own) in names and one != point_column), None)
            for names in (words.UNIT_NAMES, words.QUANTITY_NAMES)
        )
        rest = [column for column in rest if column not in (point_column, unit_column, quantity_column)]
        point = None if point_column else self.lone_point(titles)
        if point_column is None and point is None:
            raise _no_point(rest, job)
        try:
            sure = point_column is not None or job.options.point is not None
            channel = shared_channel(rest, point, job, title, take_sole=sure)
        except NoTable:
            if sure or job.options.value_column or job.options.coordinate_columns:
                raise
            raise _no_point(rest, job) from None
        return replace(
            table,
            channels=(channel,),
            point_column=point_column.index if point_column else None,
            unit_column=unit_column.index if unit_column else None,
            quantity_column=quantity_column.index if quantity_column else None,
        )

    def _point_column(self, columns: list[Column], data: list[list[str]]) -> Column | None:
        job = self.job
        if job.options.point_column:
            return named_column(columns, job.options.point_column, "point_column")
        named = [column for column in columns if words.POINT_NAMES.intersection(map(bare_name, column.texts))]
        vague = [column for column in columns if bare_name(column.own) in words.VAGUE_POINT_NAMES]
        known = job.points.keys() | job.other_points
        for column in (*named, *vague, *columns):
            names = set(map(fold, samples_of(column, data)))
            # A value can happen to equal a point's number.
            if names & known and (
                column in named or names <= known or not all(map(is_number, names & known))
            ):
                return column
        return next(iter(named or ([] if job.options.point else vague)), None)

    def lone_point(self, titles: list[str]) -> Point | None:
        """The point of a table that has no column for it."""
        job = self.job
        if name := job.options.point:
            if fold(name) not in job.points:
                hint = nearest(name, [point.id for point in job.slope.points])
                raise FileFault(f"point = {name!r} is no point of slope {job.slope.id!r}{hint}")
            return job.points[fold(name)]
        for text in (*reversed(titles), self.sheet or "", PurePath(job.file_name).name):
            found = point_in(text, job)
            # A number may be any number, as in Sheet 1 or a date.
            if found and not point_in(found[1], job) and (not found[0].id.isdigit() or _only(found[1])):
                return found[0]
        names = {fold(self.sheet or ""), fold(PurePath(job.file_name).stem)}
        return job.slope.points[0] if len(job.slope.points) == 1 and not names & job.other_points else None


def _only(rest: str) -> bool:
    return not rest or rest.startswith(".") or bare_name(rest) in words.POINT_NAMES


def _no_point(columns: list[Column], job: Job) -> NoTable:
    ids = [point.column or point.id for point in job.slope.points]
    hint = next((f" (for {one.name!r}{hint})" for one in columns if (hint := nearest(one.own, ids))), "")
    wanted = ", ".join(ids[:12]) + (", ..." if len(ids) > 12 else "")
    return NoTable(
        f"none of the columns {listed(columns)} is a point of slope {job.slope.id!r} ({wanted}){hint};"
        " set the point's column, or the source's point_column or point"
    )
