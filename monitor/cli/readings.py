"""`readings`, `exclude` and `restore`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from monitor.cli.options import (
    DEFAULT_CONFIG,
    ConfigOption,
    Format,
    FormatOption,
    SinceOption,
    SlopeOption,
    UntilOption,
    WhoOption,
    period_from,
    station_from,
    who_from,
)
from monitor.cli.output import print_rows, say
from monitor.errors import UserError
from monitor.times import iso, to_ms, utc_now

PointArgument = Annotated[str, typer.Argument(metavar="POINT", help="The point's id.")]
FirstOption = Annotated[
    str, typer.Option("--since", "--at", metavar="TIME", help="The first reading's time.")
]
LastOption = Annotated[
    str | None,
    typer.Option("--until", metavar="TIME", help="The last one's; by default the same time or day."),
]
ReasonOption = Annotated[str, typer.Option(help="Why. It is kept with the decision.")]


def readings(
    config: ConfigOption = DEFAULT_CONFIG,
    slope: SlopeOption = None,
    point: Annotated[str | None, typer.Option(metavar="ID", help="Only this point.")] = None,
    since: SinceOption = None,
    until: UntilOption = None,
    audit: Annotated[
        bool, typer.Option("--all", help="Add raw and corrected values, and decisions.")
    ] = False,
    format: FormatOption = Format.TABLE,
) -> None:
    """Print the stored readings. An empty flag means good."""
    from monitor.intake.refreshing import refresh_slope
    from monitor.listing import AUDIT_FIELDS, READING_FIELDS, check_point, reading_rows
    from monitor.store.database import open_store

    station = station_from(config)
    slopes = station.chosen_slopes(slope) if point is None else (station.slope(slope),)
    period = period_from(since, until, station.zone)
    if point is not None:
        check_point(slopes[0], point)
    with open_store(station) as store:
        failed = [cause for each in slopes for cause in refresh_slope(store, each, station.zone).values()]
        rows = (row for each in slopes for row in reading_rows(store, each, *period, point, audit=audit))
        print_rows(rows, AUDIT_FIELDS if audit else READING_FIELDS, format)
    if failed:
        raise UserError(f"some stored readings are not shown: {'; '.join(failed)}")


def exclude(
    point: PointArgument,
    since: FirstOption,
    reason: ReasonOption,
    until: LastOption = None,
    by: WhoOption = None,
    config: ConfigOption = DEFAULT_CONFIG,
    slope: SlopeOption = None,
) -> None:
    """Leave a point's readings out of later assessments. They stay in the store."""
    _decide("exclude", config, slope, point, (since, until or since), reason, by)


def restore(
    point: PointArgument,
    since: FirstOption,
    reason: ReasonOption,
    until: LastOption = None,
    by: WhoOption = None,
    config: ConfigOption = DEFAULT_CONFIG,
    slope: SlopeOption = None,
) -> None:
    """Take a point's excluded or flagged readings as good."""
    _decide("restore", config, slope, point, (since, until or since), reason, by)


def _decide(
    action: Literal["exclude", "restore"],
    config: Path,
    slope_id: str | None,
    point: str,
    period: tuple[str, str],
    reason: str,
    by: str | None,
) -> None:
    from monitor.intake.refreshing import lock_current_points, refresh_slope
    from monitor.listing import check_point
    from monitor.store.database import open_store
    from monitor.store.readings import Decision, add_decision, span_between
    from monitor.store.slopes import save_points

    station = station_from(config)
    slope, (since, until) = station.slope(slope_id), period_from(*period, station.zone)
    assert since and until
    check_point(slope, point)
    if not reason.strip():
        raise UserError("--reason must not be empty")
    with open_store(station) as store:
        with store.write() as db:
            rows = lock_current_points(db, [slope], station.zone)
            # Narrowed to the readings there are, so that a far --until cannot blind the point to come.
            count, first_ms, last_ms = span_between(db, rows[slope.id][point].id, to_ms(since), to_ms(until))
            if not count:
                raise UserError(f"{point} has no reading from {iso(since)} to {iso(until)}")
            add_decision(
                db,
                rows[slope.id][point],
                Decision(first_ms, last_ms, action, utc_now(), who_from(by), reason),
            )
            save_points(db, rows)
        refresh_slope(store, slope, station.zone)
    say(f"{point}: readings {action}d: {count}. Past assessments stand; `recompute` adds new ones.")
