"""Subject lines, which are all that a locked phone shows."""

from collections import Counter
from datetime import timedelta

from alerts.events import Announcement, Kind
from alerts.letter import Background
from alerts.levels import Level
from alerts.notices import SILENCES
from alerts.reasons import Reason
from alerts.voice import Voice


def subject(event: Announcement, background: Background, voice: Voice) -> str:
    """Only a statement of the level starts with a bracket, so that a mail filter can rely on it."""
    if event.kind.states_level:
        line = voice.say(
            "subject", place=background.place, headline=_level_headline(event, background, voice)
        )
        line = f"[{event.level.name}] {line}"
    else:
        title = voice.say(event.kind)
        line = voice.say(
            "notice_subject", title=title, place=background.place, headline=_headline(event, voice)
        )
    if since := event.silent_since:
        recent = event.time - since < timedelta(days=2)
        line += voice.say(
            "tag_silent", time=voice.time(since) if recent else since.astimezone(voice.zone).date()
        )
    if event.kind in (Kind.REMINDER, Kind.ESCALATION):
        line += voice.say(f"tag_{event.kind}")
    if event.kind is Kind.NOTICE and event.urgent:
        line += voice.say("tag_standing", level=voice.level(event.level))
    if background.simulated:
        line += voice.say("tag_simulated")
    return one_line(line)


def one_line(text: str) -> str:
    """A line break in a name would otherwise start a new header."""
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())


def alarm_since_easing(event: Announcement, background: Background) -> Level | None:
    """Orange and red can overtake a stuck fall or all-clear, which then seems to be the last word."""
    now = background.level_now or Level.GREEN
    eased = event.kind in (Kind.FALL, Kind.ALL_CLEAR)
    return now if eased and now >= Level.ORANGE and now > event.level else None


def causes(event: Announcement) -> list[Reason]:
    """The reasons that carry the level, a measured one before a word on why the level is held."""
    at_level = [each for each in event.reasons if each.level >= max(event.level, Level.BLUE)]
    return sorted(at_level, key=lambda reason: reason.code.startswith("held_"))


def tally(event: Announcement, voice: Voice) -> str:
    lines = event.facts.slopes
    counts = sorted(Counter(line.level for line in lines).items(), reverse=True)
    parts = [voice.say("tally", count=count, level=voice.level(level).lower()) for level, count in counts]
    if blind := sum(not line.current for line in lines):
        parts.append(voice.say("tally_blind", count=blind))
    if event.reasons:
        parts.append(voice.say("tally_faults", count=len(event.reasons)))
    return voice.say("comma").join(parts)


def _level_headline(event: Announcement, background: Background, voice: Voice) -> str:
    if alarm := alarm_since_easing(event, background):
        return voice.say("out_of_date", level=voice.level(alarm))
    previous = event.facts.previous
    if previous is not None and previous > event.level:
        return voice.say("down_from" if event.level else "clear_after", level=voice.level(previous))
    reasons = causes(event) or event.reasons
    return voice.headline(reasons[0]) if reasons else voice.say("alert", level=voice.level(event.level))


def _headline(event: Announcement, voice: Voice) -> str:
    if event.kind is Kind.SUMMARY:
        return tally(event, voice)
    if event.kind is Kind.TEST:
        return voice.say("not_an_alarm")
    if event.kind is Kind.MISSED:
        return voice.say("was_at", level=voice.level(event.reasons[0].level))
    first, *others = sorted(event.reasons, key=lambda reason: reason.code not in SILENCES)
    if not others:
        return voice.headline(first)
    codes = {reason.code for reason in event.reasons}
    if codes <= {"point_silent", "point_missing"} or codes == {"point_back"}:
        return voice.say(
            "points_back" if "point_back" in codes else "points_silent", count=len(event.reasons)
        )
    return voice.say("and_more", text=voice.headline(first), count=len(others))
