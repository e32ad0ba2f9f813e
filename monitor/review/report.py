"""A period's report, as one printable HTML file that needs nothing beside it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from pathlib import Path

from markupsafe import Markup

from monitor.config.slope import Slope
from monitor.config.station import Station
from monitor.errors import UserError
from monitor.review.assets import STATIC
from monitor.review.gaps import PointRecord, point_records
from monitor.review.histories import History, slope_history
from monitor.review.moment import Moment, changed_parameters, moment_at
from monitor.review.period import Period, check_history
from monitor.review.rendering import render
from monitor.review.status import SlopeStatus, concern, status_of, statuses
from monitor.review.timeline import Entry, folded, timeline
from monitor.store.assessments import ORIGINAL, parameter_set
from monitor.store.database import Store
from monitor.store.review import Connection, RefusedRow, parameter_changes, refused_rows
from monitor.times import from_ms

_MOST_REFUSED = 20


@dataclass(frozen=True, slots=True)
class Chapter:
    status: SlopeStatus
    moment: Moment | None
    history: History | None
    span: tuple[datetime, datetime] | None
    plots: Markup | None
    profile: Markup | None
    entries: list[tuple[Entry, list[Entry]]]
    records: list[PointRecord]
    refused: tuple[int, list[RefusedRow]]
    edits: list[tuple[datetime, list[tuple[str, str, str]]]]


def write_report(
    store: Store,
    station: Station,
    slopes: Sequence[Slope],
    output: Path,
    *,
    since: datetime | None = None,
    until: datetime | None = None,
    history: int = ORIGINAL,
    now: datetime,
    backtest: bool = False,
    files: Sequence[str] = (),
) -> None:
    """`files` are the records that a back-test replayed."""
    if output.resolve() in (station.path.resolve(), store.file and store.file.resolve()):
        raise UserError(f"{output}: the report would overwrite one of the station's own files")
    html = report_html(
        store, station, slopes, Period(since, until, history), now, backtest=backtest, files=files
    )
    try:
        output.parent.mkdir(parents=True, exist_ok=True)
        output.write_text(html, encoding="utf-8", errors="replace")
    except OSError as error:
        raise UserError(f"{output}: the report cannot be written: {error.strerror}") from None


def report_html(
    store: Store,
    station: Station,
    slopes: Sequence[Slope],
    period: Period,
    now: datetime,
    *,
    backtest: bool = False,
    files: Sequence[str] = (),
) -> str:
    recomputed = check_history(store, period.history)
    # Only a report of the present can be out of date.
    present = not backtest and not recomputed and (period.until is None or period.until >= now)
    chapters = []
    for slope in slopes:
        with store.read() as db:
            doubt = statuses(db, station, [slope], now)[0].doubt if present else None
            chapters.append(_chapter(db, station, slope, period, doubt))
    return render(
        "report.html",
        station,
        chapters=sorted(chapters, key=lambda chapter: concern(chapter.status)),
        period=period,
        recomputed=recomputed,
        now=now,
        backtest=backtest,
        files=files,
        styles=Markup(
            "".join((STATIC / name).read_text(encoding="utf-8") for name in ("base.css", "report.css"))
        ),
    )


def _chapter(db: Connection, station: Station, slope: Slope, period: Period, doubt: str | None) -> Chapter:
    # Imported here, so that a server which is never asked for a report does without matplotlib.
    from monitor.review.figures import chart_svg

    moment = moment_at(db, slope.id, period.until, period.history)
    if moment and period.since and moment.stored.assessment.time < period.since:
        moment = None
    history = slope_history(db, slope, period)
    sets = parameter_changes(db, slope.id, period.since, period.until, period.history)
    return Chapter(
        status=status_of(slope, moment.stored.assessment if moment else None, doubt),
        moment=moment,
        history=history,
        span=(from_ms(history.period_ms[0]), from_ms(history.period_ms[1])) if history else None,
        plots=chart_svg(history.chart, station.zone) if history else None,
        profile=chart_svg(moment.profile, None) if moment and moment.profile else None,
        entries=folded(timeline(db, station, slope.id, period))[::-1],
        records=point_records(db, slope, *history.period_ms) if history else [],
        refused=refused_rows(db, slope.id, period.since, period.until, _MOST_REFUSED),
        edits=[
            (time, changed_parameters(parameter_set(db, before), parameter_set(db, after)))
            for (_, before), (time, after) in pairwise(sets)
        ],
    )
