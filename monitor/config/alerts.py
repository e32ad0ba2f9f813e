"""`[mail]`, `[[recipients]]` and `[alerts]`."""

from datetime import timedelta
from typing import Literal

from monitor.config.base import Duration, Name, Table


class Mail(Table):
    host: Name
    port: int | None = None
    security: Literal["starttls", "tls", "none"] = "starttls"
    sender: Name
    username: Name | None = None
    password_env: Name | None = None


class Recipient(Table):
    address: Name
    from_level: Literal["green", "blue", "yellow", "orange", "red"] = "yellow"
    language: Literal["en", "zh"] = "en"
    slopes: tuple[Name, ...] | None = None


class AlertSettings(Table):
    hold: Duration = timedelta(hours=24)
