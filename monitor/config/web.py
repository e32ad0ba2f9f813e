"""`[web]`: where the review pages are served, and who may see them."""

import re
from typing import Annotated

from pydantic import AfterValidator, Field

from monitor.config.base import Name, Positive, Table


def _variable_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
        raise ValueError('must name an environment variable, like "SLOPEWATCH_SECRET"; not the secret itself')
    return name


Variable = Annotated[str, AfterValidator(_variable_name)]


class Web(Table):
    # Whether `run` serves the pages.
    enabled: bool = True
    host: Name = "127.0.0.1"
    port: Annotated[int, Field(ge=0, le=65535)] = 8765
    # Once named, the secret is asked for on every address, since a proxy can publish a loopback port.
    secret_env: Variable | None = None
    # A gateway's token lets it push files and nothing else.
    push_token_env: Variable | None = None
    max_push_mb: Positive = 64
