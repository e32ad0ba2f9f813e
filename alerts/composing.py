"""Words an event for one reader, most pressing things first."""

import logging
from collections.abc import Iterator, Sequence
from datetime import timedelta

from alerts.colours import COLOURS
from alerts.events import Announcement, Kind, SlopeLine
from alerts.letter import Background, Chart, Letter, Picture, Row, Section
from alerts.levels import Level
from alerts.notices import SILENCES
from alerts.reasons import Reason
from alerts.subjects import alarm_since_easing, causes, one_line, subject, tally
from alerts.voice import Voice

log = logging.getLogger(__name__)

_LATE = timedelta(minutes=15)
_TIMES = ("onset_time", "critical_time", "last_reading_time")
_MOST_LINES = 20
_MOST_SLOPES = 40


def compose(event: Announcement, background: Background, voice: Voice) -> Letter:
    try:
        return _full_letter(event, background, voice)
    except Exception:
        log.exception("a message could not be worded in full, so it goes with the bare facts")
    level = event.level if event.kind.states_level else None
    title = event.kind.value if level is None else f"[{level.name}]"
    line = one_line(f"{title} {background.place}" + (" (SIMULATED)" if background.simulated else ""))
    bare = Section("", tuple(map(voice.reason, event.reasons)), lead=background.action if level else None)
    return Letter(
        voice.language, line, title, background.place, event.time.isoformat(), level, (line,), (bare,)
    )


def _full_letter(event: Announcement, background: Background, voice: Voice) -> Letter:
    command = background.ack_command if event.kind.states_level and event.facts.unacknowledged else None
    return Letter(
        language=voice.language,
        subject=subject(event, background, voice),
        title=_title(event, voice),
        place=background.place,
        subtitle=_subtitle(event, voice),
        level=event.level if event.kind.states_level else None,
        remarks=tuple(_remarks(event, background, voice)),
        sections=tuple(each for each in _sections(event, background, voice) if each != Section(each.heading)),
        acknowledge=(voice.say("acknowledge"), command) if command else None,
        link=(voice.say("review"), background.review_url) if background.review_url else None,
        footer=voice.say("footer", station=background.station, time=voice.time(event.time)),
    )


def _title(event: Announcement, voice: Voice) -> str:
    raised = event.kind in (Kind.RISE, Kind.REMINDER, Kind.ESCALATION)
    return voice.say("alert" if raised else event.kind, level=voice.level(event.level))


def _subtitle(event: Announcement, voice: Voice) -> str:
    if not event.kind.states_level:
        return voice.time(event.time)
    parts = [voice.say("since", time=voice.time(event.facts.since or event.time))]
    if (previous := event.facts.previous) is not None:
        parts.append(
            voice.say("up_from" if previous < event.level else "down_from", level=voice.level(previous))
        )
    return voice.say("comma").join(parts)


def _remarks(event: Announcement, background: Background, voice: Voice) -> Iterator[str]:
    if background.simulated:
        yield voice.say("simulated")
    if (delay := background.sent_at - event.time) >= _LATE:
        yield voice.say("late", span=voice.span(delay))
    if since := event.silent_since:
        yield voice.say("old_readings", span=voice.span(event.time - since))
    if event.kind.states_level and (now := background.level_now) is not None and now != event.level:
        yield voice.say("overtaken", level=voice.level(now))
    if event.kind in (Kind.REMINDER, Kind.ESCALATION):
        yield voice.say(event.kind)


def _sections(event: Announcement, background: Background, voice: Voice) -> Iterator[Section]:
    if event.kind is Kind.SUMMARY:
        yield Section(voice.say("faults"), _sentences(event.reasons, voice))
        shown, rest = event.facts.slopes[:_MOST_SLOPES], event.facts.slopes[_MOST_SLOPES:]
        yield Section(tally(event, voice), rows=tuple(_slope_row(line, background, voice) for line in shown))
        yield Section("", (voice.say("more", count=len(rest)),) if rest else ())
    elif event.kind.states_level:
        carrying = causes(event)
        if not alarm_since_easing(event, background):
            yield Section(voice.say("action"), lead=background.action)
        yield Section(voice.say("why"), _sentences(carrying, voice))
        yield _failure(event, voice)
        yield Section("", rows=tuple(_figure_rows(event, background, voice)))
        yield from (_picture(chart, voice) for chart in background.charts)
        yield Section("", rows=tuple(_time_rows(event, _TIMES, voice)))
        yield Section(
            voice.say("remarks"), _sentences([r for r in event.reasons if r not in carrying], voice)
        )
    else:
        yield Section(voice.say("what"), _sentences(event.reasons, voice))
        if event.slope is not None:
            blind = event.level > Level.BLUE and any(each.code in SILENCES for each in event.reasons)
            note = voice.say("never_lowered") if blind else ""
            level = Row(voice.say("level"), voice.level(event.level), note, event.level)
            yield Section("", rows=(level, *_time_rows(event, ["last_reading_time"], voice)))


def _sentences(reasons: Sequence[Reason], voice: Voice) -> tuple[str, ...]:
    lines = []
    for reason in reasons[:_MOST_LINES]:
        text = voice.reason(reason)
        # A name at the start keeps its own letter case.
        named = any(
            isinstance(value, str) and value and text.startswith(value) for value in reason.values.values()
        )
        text = text if named else text[:1].upper() + text[1:]
        lines.append(f"{text} ({reason.values['worker']})" if reason.values.get("worker") else text)
    if len(reasons) > _MOST_LINES:
        lines.append(voice.say("more", count=len(reasons) - _MOST_LINES))
    return tuple(lines)


def _failure(event: Announcement, voice: Voice) -> Section:
    times = event.facts.times
    if "failure_time" not in times:
        return Section("")
    left = times["failure_time"] - event.time
    ends = (("earliest", "failure_earliest"), ("likeliest", "failure_time"), ("latest", "failure_latest"))
    lead = voice.say("failure_in", span=voice.span(left)) if left > timedelta(0) else voice.say("failure_now")
    if event.silent_since and times.get("failure_latest", times["failure_time"]) < event.time:
        lead = voice.say("failure_passed", span=voice.span(-left))
    # The likeliest time alone would suggest that there is that long to act.
    if (
        left > timedelta(0)
        and (least := times.get("failure_earliest", times["failure_time"]) - event.time) < left
    ):
        soonest = "failure_soonest" if least > timedelta(0) else "failure_possible"
        lead += voice.say("comma") + voice.say(soonest, span=voice.span(least))
    rows = tuple(Row(voice.say(end), voice.time(times[name])) for end, name in ends if name in times)
    return Section(voice.say("failure"), rows=rows, lead=lead)


def _figure_rows(event: Announcement, background: Background, voice: Voice) -> Iterator[Row]:
    span = voice.span(background.earlier_by)
    # A reason rounds its value away from the threshold, and one message must not show two numbers for it.
    quoted = {reason.code: reason.values.get("value") for reason in event.reasons}
    for name, value in event.facts.figures.items():
        said = quoted.get(name)
        shown, trend = voice.figure(name, said if isinstance(said, float) else value), ""
        if (earlier := background.earlier.get(name)) is not None:
            least_change = max(0.1, 0.05 * abs(earlier)) if name == "velocity_mm_d" else 0.01
            direction = (
                "steady"
                if abs(value - earlier) < least_change
                else "rising"
                if value > earlier
                else "falling"
            )
            trend = voice.say(direction, value=voice.figure(name, earlier), span=span)
        yield Row(voice.say(name), shown, trend)


def _time_rows(event: Announcement, names: Sequence[str], voice: Voice) -> list[Row]:
    times = event.facts.times
    return [Row(voice.say(name), voice.time(times[name])) for name in names if name in times]


def _slope_row(line: SlopeLine, background: Background, voice: Voice) -> Row:
    notes = [voice.say("unacknowledged")] if line.unacknowledged else []
    if line.current:
        notes += [
            f"{voice.say(name).lower()} {voice.figure(name, value)}" for name, value in line.figures.items()
        ]
    else:
        notes.append(voice.say("blind"))
    if line.last_reading_time:
        notes.append(f"{voice.say('last_reading_time').lower()} {voice.time(line.last_reading_time)}")
    name = background.slope_names.get(line.slope, line.slope)
    return Row(name, voice.level(line.level), voice.say("comma").join(notes), line.level)


def _picture(chart: Chart, voice: Voice) -> Section:
    lines = [(colour, name) for name, colour in chart.lines]
    thresholds = [(COLOURS[level], f"{voice.level(level)} {value:g}") for level, value in chart.thresholds]
    caption = voice.say(chart.figure) + (", mm/d" if chart.figure == "velocity_mm_d" else "")
    return Section(caption, picture=Picture(chart.png, (*lines, *thresholds)))
