"""`[mail]`, `[[recipients]]` and `[alerts]`."""

import re
from datetime import time, timedelta
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from alerts.addresses import parse_mailbox
from alerts.audience import APPRISE_PREFIX
from monitor.config.base import Duration, Name, Span, Table, VariableName, WebAddress

_USUAL_PORTS = {"starttls": 587, "tls": 465, "none": 25}


def _mailbox(text: str) -> str:
    parse_mailbox(text)
    return text


def _host(text: str) -> str:
    if re.search(r"[\s/@]|^[^:]*:\d+$", text):
        raise ValueError('must be a bare name like "smtp.example.org"; the port has a key of its own')
    return text


def _time_of_day(value: Any) -> time:
    if isinstance(value, time):
        return value
    if isinstance(value, str) and (parts := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)", value)):
        return time(int(parts[1]), int(parts[2]))
    raise ValueError(f'{value!r} is not a time of day; write it like "08:00"')


Address = Annotated[Name, AfterValidator(_mailbox)]
# Mails and pages write a level in capitals, so people do too.
LevelName = Annotated[
    Literal["green", "blue", "yellow", "orange", "red"],
    BeforeValidator(lambda given: given.lower() if isinstance(given, str) else given),
]


class Mail(Table):
    host: Annotated[Name, AfterValidator(_host)]
    port: Annotated[int, Field(ge=1, le=65535)] | None = None
    security: Literal["starttls", "tls", "none"] = "starttls"
    sender: Address
    username: Name | None = None
    password_env: VariableName | None = None
    # Trusted beside the system's authorities.
    ca_file: Name | None = None
    timeout: Duration = timedelta(seconds=30)

    @property
    def server_port(self) -> int:
        return self.port or _USUAL_PORTS[self.security]

    @model_validator(mode="after")
    def _can_be_used(self) -> Self:
        if self.username and not self.password_env:
            raise ValueError("username needs password_env, the variable that holds the password")
        if self.timeout > timedelta(minutes=2):
            raise ValueError('timeout must be at most "2min", so that an alarm is retried in time')
        return self


class Recipient(Table):
    address: Address | None = None
    apprise_env: VariableName | None = None
    from_level: LevelName = "yellow"
    language: Literal["en", "zh"] = "en"
    slopes: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    # Hears only of an orange or red that has gone unacknowledged for this long.
    escalate_after: Duration | None = None
    notices: bool | None = None

    @property
    def label(self) -> str:
        """What the store and the pages call this recipient. It holds no secret."""
        return parse_mailbox(self.address).address if self.address else f"{APPRISE_PREFIX}{self.apprise_env}"

    @model_validator(mode="after")
    def _has_one_destination(self) -> Self:
        if (self.address is None) == (self.apprise_env is None):
            raise ValueError("needs either address or apprise_env, and not both")
        return self


class AlertSettings(Table):
    hold: Duration = timedelta(hours=24)
    repeat_orange: Duration = timedelta(hours=2)
    repeat_red: Duration = timedelta(minutes=30)
    notice_quiet: Duration = timedelta(hours=24)
    first_reading_wait: Span = timedelta(hours=24)
    # In the station's zone.
    daily_summary: Annotated[time, BeforeValidator(_time_of_day)] | None = None
    review_url: WebAddress | None = None
