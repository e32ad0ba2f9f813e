"""Mail addresses as people write them."""

import re
from dataclasses import dataclass

_NAMED = re.compile(r"(?P<name>[^<>]*)<(?P<address>[^<>]*)>")
_LOCAL_PART = re.compile(r"[\w!#$%&'*+/=?^`{|}~-]+(\.[\w!#$%&'*+/=?^`{|}~-]+)*", re.ASCII)
_DOMAIN = re.compile(r"[\w-]+(\.[\w-]+)*", re.ASCII)


@dataclass(frozen=True, slots=True)
class Mailbox:
    name: str
    # ASCII, as SMTP wants it.
    address: str


def parse_mailbox(text: str) -> Mailbox:
    """From `duty@example.org` or `Duty desk <duty@example.org>`."""
    named = _NAMED.fullmatch(text)
    name, address = (named["name"].strip().strip('"'), named["address"].strip()) if named else ("", text)
    local_part, _, domain = address.rpartition("@")
    try:
        domain = domain.lower() if domain.isascii() else domain.encode("idna").decode("ascii")
    except UnicodeError:
        domain = ""
    if not (_LOCAL_PART.fullmatch(local_part) and _DOMAIN.fullmatch(domain)):
        # Not repeated back: it may be a web address with a secret in it.
        raise ValueError('must be one mail address, like "duty@example.org"')
    return Mailbox(name, f"{local_part}@{domain}")
