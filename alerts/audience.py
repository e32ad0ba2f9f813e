"""Who hears of what."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import timedelta

from alerts.levels import Level
from alerts.wording import Language

APPRISE_PREFIX = "apprise:"


@dataclass(frozen=True, slots=True)
class Contact:
    # A mail address, or `apprise:` and the name of the variable that holds the secret address.
    label: str
    from_level: Level = Level.YELLOW
    language: Language = "en"
    # None stands for all of them.
    slopes: frozenset[str] | None = None
    escalate_after: timedelta | None = None
    # None leaves it to `from_level`.
    notices: bool | None = None

    def follows(self, slope: str) -> bool:
        return self.slopes is None or slope in self.slopes

    @property
    def wants_notices(self) -> bool:
        if self.notices is not None:
            return self.notices
        return self.from_level <= Level.YELLOW and self.escalate_after is None


def labels(contacts: Sequence[Contact]) -> tuple[str, ...]:
    """Each once, since one address may have several entries."""
    return tuple(dict.fromkeys(contact.label for contact in contacts))


def notice_readers(
    contacts: Sequence[Contact], slope: str | None, unreachable: Collection[str] = ()
) -> tuple[str, ...]:
    """Who hears of a fault at a slope, or at the station: those who want to, or else the next best."""
    willing = [each for each in contacts if each.notices is not False and each.label not in unreachable]
    concerned = [each for each in willing if slope is None or each.follows(slope)]
    keen = [each for each in concerned if each.wants_notices]
    in_charge = [each for each in keen if slope is not None or each.slopes is None or each.notices]
    first_line = [each for each in concerned if each.escalate_after is None]
    return labels(in_charge or keen or first_line or concerned)
