"""Which columns of a table hold which point's readings, and in what unit."""

import re
from dataclasses import dataclass, replace

from monitor.config.point import Point
from monitor.ingest import vocabulary as words
from monitor.ingest.cells import fold
from monitor.ingest.labels import Label, read_label, unit_in_name
from monitor.ingest.table import Channel, Column, FileFault, Job, NoTable
from monitor.ingest.time_columns import listed, named_column
from monitor.series.records import Frame

_AXES = tuple(
    frozenset().union(*groups)
    for groups in zip(words.OFFSETS, words.POSITIONS, words.DIRECTIONS, (*words.GEODETIC, ()), strict=True)
)
_ANY_AXIS = words.UNNAMED_AXES.union(*_AXES)


@dataclass(frozen=True)
class Candidate:
    """A column that may hold readings."""

    column: Column
    label: Label
    # A setting names it, so what its words seem to say does not count against it.
    chosen: bool = False
    axis: int | None = None


def point_in(text: str, job: Job) -> tuple[Point, str] | None:
    """The point that `text` names, and the rest of the text."""
    folded = fold(text)
    for name in sorted((name for name in job.points if name in folded), key=len, reverse=True):
        if found := re.search(rf"(?<![a-z0-9]){re.escape(name)}(?![a-z0-9]|[-.]\d)", folded):
            return job.points[name], f"{folded[: found.start()]} {folded[found.end() :]}".strip()
    return None


def _surroundings(column: Column) -> Label:
    """What the other rows of a header add."""
    label = Label()
    for text in column.below:
        below = read_label(text)
        if below.has_unknown_words and not (below.unit or below.odd_unit or below.words):
            # One short word is likelier a unit that we do not know than a description.
            below = Label(odd_unit=text if re.fullmatch(r"\S{1,8}", text) else None)
        label |= replace(below, has_unknown_words=False)
    for above in map(read_label, column.above):
        if not above.has_unknown_words:
            label |= above
        elif above.is_displacement:
            label |= Label(above.words & (words.DISPLACEMENT | words.CUMULATIVE), above.unit)
    return label


def _candidate(column: Column, own: Label, job: Job, rest: str = "", chosen: bool = False) -> Candidate:
    around = _surroundings(column)
    if own.unit and not column.below:
        around = replace(around, unit=None)  # a heading over several columns gives way to a column's own
    label = own | around
    if named := job.options.coordinate_columns:
        tokens = {token for text in (rest, *column.below) for token in re.findall(r"[^\W_]+", fold(text))}
        axis = next((axis for axis, name in enumerate(named) if fold(name) in tokens), None)
        return Candidate(column, label, chosen or axis is not None, axis)
    axes = [axis for axis, names in enumerate(_AXES) if label.words & names]
    if axes and "delta" in label.words and len(label.words & words.OTHER_QUANTITIES) == 1:
        label = replace(label, words=label.words | {"displacement"}, other_quantity=bool(label.odd_unit))
    return Candidate(column, label, chosen, axes[0] if len(axes) == 1 else None)


def wide_channels(columns: list[Column], job: Job, title: Label) -> list[Channel]:
    """A channel for each point that has columns of its own."""
    candidates: dict[str, list[Candidate]] = {}
    for column in columns:
        if fold(column.own) in job.other_points and fold(column.own) not in job.points:
            continue
        whole = job.points.get(fold(column.name))
        if found := (whole, "") if whole else point_in(column.own, job):
            point, rest = found
            by_column = point.column is not None and fold(point.column) in fold(column.name)
            inside = unit_in_name(point.column if by_column and point.column else point.id)
            label = read_label(rest) | (inside if by_column else Label(unit=inside.unit))
            in_full = whole is not None or all(read_label(text).is_bare_unit for text in column.below)
            candidate = _candidate(column, label, job, rest, chosen=by_column and in_full and not rest)
            if candidate.chosen or not label.has_unknown_words:
                candidates.setdefault(point.id, []).append(candidate)
    points = [point for point in job.slope.points if point.id in candidates]
    return [channel for point in points if (channel := _own_channel(candidates[point.id], point, job, title))]


def _own_channel(candidates: list[Candidate], point: Point, job: Job, title: Label) -> Channel | None:
    if channel := _channel(candidates, point, job, title):
        return channel
    # A column that goes by nothing but the point's name is meant for it, so its unit is an error to report.
    for candidate in candidates:
        if candidate.label.is_bare_unit and candidate.label.odd_unit:
            raise _unit_fault(candidate, candidate.label)
    return None


def shared_channel(
    columns: list[Column], point: Point | None, job: Job, title: Label, *, take_sole: bool
) -> Channel:
    """The value columns of a long table, or of one that holds only `point`."""
    options = job.options
    if options.value_column or options.coordinate_columns:
        key = "value_column" if options.value_column else "coordinate_columns"
        names = options.coordinate_columns or (options.value_column or "",)
        chosen = [named_column(columns, name, key) for name in names]
        candidates = [
            Candidate(column, _chosen_label(column), True, axis if options.coordinate_columns else None)
            for axis, column in enumerate(chosen)
        ]
    else:
        every = [_candidate(one, read_label(one.own or one.name), job) for one in columns if one.texts]
        candidates = [one for one in every if one.label.is_displacement or not one.label.has_unknown_words]
        left = [one for one in every if not one.label.other_quantity]
        if take_sole and len(left) == 1:
            candidates = left
    if channel := _channel(candidates, point, job, title):
        return channel
    if len(candidates) == 1 and candidates[0].label.odd_unit:
        raise _unit_fault(candidates[0], candidates[0].label)
    raise NoTable(f"none of the columns {listed(columns)} is known to hold displacements; set value_column")


def _chosen_label(column: Column) -> Label:
    label = read_label(column.own)
    if label.has_unknown_words:
        label = unit_in_name(column.own) | Label(label.words, odd_unit=label.odd_unit)
    return label | _surroundings(column)


def _rank(candidate: Candidate) -> tuple[bool, ...]:
    label = candidate.label
    return (
        candidate.chosen,
        label.odd_unit is None,
        bool(label.words & words.CUMULATIVE),
        label.is_displacement,
        not label.has_unknown_words,
        bool(label.words & words.VALUE),
    )


def _best(candidates: list[Candidate], point: Point | None, key: str) -> Candidate:
    top = max(map(_rank, candidates))
    best = [candidate for candidate in candidates if _rank(candidate) == top]
    if len(best) > 1:
        whose = f"the readings of {point.id!r}" if point else "the readings"
        names = listed([candidate.column for candidate in best])
        raise FileFault(
            f"each of the columns {names} might hold {whose}; name one with {key}, or rename the others"
        )
    return best[0]


def _channel(candidates: list[Candidate], point: Point | None, job: Job, title: Label) -> Channel | None:
    usable = [one for one in candidates if one.chosen or not one.label.other_quantity or _is_angle(one)]
    axes = [[one for one in usable if one.axis == axis] for axis in range(3)]
    scalars = [one for one in usable if one.axis is None and (one.chosen or not one.label.words & _ANY_AXIS)]
    # A total station's export lists distances and differences beside the coordinates that they come from.
    coordinates_first = job.options.coordinate_columns or any("target" in one.label.words for one in axes[0])
    sure = [one for one in scalars if one.chosen or one.label.is_displacement or not one.label.words]
    if axes[0] and axes[1] and (coordinates_first or not sure):
        chosen = [_best(axis, point, "coordinate_columns") for axis in axes if axis]
        return _coordinates(chosen, point, job, title)
    if scalars:
        best = _best(scalars, point, "value_column or the point's column")
        unit = _unit(best, point, job, title)
        return Channel(
            point, (best.column.index,), (unit,), unit_place="header" if best.label.unit else "title"
        )
    if unnamed := [one.column for one in usable if one.label.words & words.UNNAMED_AXES]:
        raise FileFault(
            f"the columns {listed(unnamed)} do not say which is east and which north;"
            " list east, north and up in coordinate_columns"
        )
    return None


def _is_angle(candidate: Candidate) -> bool:
    label = candidate.label
    named = any(label.words & names for names in words.GEODETIC)
    return named and not label.words & words.OTHER_QUANTITIES


def _coordinates(chosen: list[Candidate], point: Point | None, job: Job, title: Label) -> Channel:
    columns = tuple(one.column.index for one in chosen)
    place = "header" if any(one.label.unit for one in chosen) else "title"
    if _is_angle(chosen[0]) or _is_angle(chosen[1]):
        if len(chosen) < 3 or not all(chosen[axis].label.words & words.GEODETIC[axis] for axis in (0, 1)):
            raise FileFault("geographic coordinates need longitude, latitude and height, in that order")
        height = _unit(chosen[2], point, job, title) or (None if _unit_is_set(point, job) else "m")
        return Channel(point, columns, (None, None, height), Frame.ECEF, geodetic=True, unit_place=place)
    units = tuple(_unit(one, point, job, title) for one in chosen)
    if len(named := set(filter(None, units))) == 1:
        units = (named.pop(),) * len(units)
    every = frozenset().union(*(one.label.words for one in chosen))
    unit = units[0] or (point.unit if point else None) or job.options.unit
    moved = every & words.DISPLACEMENT or every & words.OFFSETS[0].union(
        *words.OFFSETS, {"dx", "dy", "δx", "δy"}
    )
    placed = every & words.POSITIONS[0].union(*words.POSITIONS, {"x", "y", "h", "坐标"}) or unit in (
        "m",
        "ft",
    )
    if moved or not placed:
        return Channel(point, columns, units, Frame.ENU_OFFSET, unit_place=place)
    if None in units and not _unit_is_set(point, job):
        names = listed([one.column for one in chosen])
        raise FileFault(f'the coordinates in {names} have no unit; set unit, as in unit = "m"')
    return Channel(point, columns, units, Frame.ENU_POSITION, unit_place=place)


def _unit_is_set(point: Point | None, job: Job) -> bool:
    return bool(job.options.unit) or all(one.unit for one in ([point] if point else job.slope.points))


def _unit(candidate: Candidate, point: Point | None, job: Job, title: Label) -> str | None:
    label = candidate.label if candidate.label.unit or candidate.label.odd_unit else title
    if label.odd_unit and not label.unit and not _unit_is_set(point, job):
        raise _unit_fault(candidate, label)
    return label.unit


def _unit_fault(candidate: Candidate, label: Label) -> FileFault:
    remedy = (
        "if it does hold displacements, name it in full with column or value_column, and set unit"
        if label.other_quantity
        else "set unit to say what its numbers are to be read as"
    )
    return FileFault(
        f"column {candidate.column.name!r} is in {label.odd_unit!r}, which is no known length; {remedy}"
    )
