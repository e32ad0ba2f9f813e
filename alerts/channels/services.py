"""SMS, DingTalk, WeCom, webhooks and the rest, through Apprise."""

import logging
import os
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

from alerts.channels import DeliveryError, Fault
from alerts.layout import as_text
from alerts.levels import Level
from alerts.mime import Parcel

_NOTIFY_TYPES = {
    Level.GREEN: "success",
    Level.YELLOW: "warning",
    Level.ORANGE: "failure",
    Level.RED: "failure",
}


@dataclass(frozen=True, slots=True)
class AppriseChannel:
    # The environment variable that holds the address, which is a secret.
    variable: str

    def deliver(self, parcel: Parcel) -> None:
        service, letter = self.service(), parcel.letter
        kind = "info" if letter.level is None else _NOTIFY_TYPES.get(letter.level, "info")
        try:
            accepted = service.notify(
                title=letter.subject, body=as_text(letter), body_format="text", notify_type=kind
            )
        except Exception as error:
            # Its text could hold the address.
            raise DeliveryError(Fault.DEFERRED, f"Apprise failed with {type(error).__name__}") from None
        if not accepted:
            # Apprise does not say whether a failure is for good, so none is taken to be.
            raise DeliveryError(Fault.DEFERRED, f"the service in {self.variable} did not accept the message")

    def service(self) -> Any:
        """Raises `DeliveryError` for whatever can be found wrong without sending."""
        if not find_spec("apprise"):
            raise DeliveryError(Fault.DOWN, "Apprise is not installed: pip install '.[apprise]'")
        if not (address := os.environ.get(self.variable, "").strip()):
            raise DeliveryError(Fault.DOWN, f"the environment variable {self.variable} is not set")
        import apprise

        # Both log addresses, and with them the secrets.
        for name in ("apprise", "urllib3"):
            logging.getLogger(name).propagate = False
        service = apprise.Apprise()
        if not service.add(address):
            raise DeliveryError(Fault.DOWN, f"{self.variable} holds no address that Apprise understands")
        return service

    def close(self) -> None:
        """Nothing stays open between messages."""
