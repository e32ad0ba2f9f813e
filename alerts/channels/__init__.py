"""The ways by which a message leaves the station."""

from enum import Enum, auto
from typing import Protocol

from alerts.mime import Parcel


class Fault(Enum):
    # The server will never take this message for this recipient.
    REFUSED = auto()
    # This message failed for now; another might pass.
    DEFERRED = auto()
    # Nothing can pass for now, and the cause may well be on our side.
    DOWN = auto()


class DeliveryError(Exception):
    """Its text is stored and shown, so it never holds a secret."""

    def __init__(self, fault: Fault, cause: str) -> None:
        super().__init__(cause)
        self.fault = fault


class Channel(Protocol):
    def deliver(self, parcel: Parcel) -> None:
        """Returns once the message is accepted, or raises `DeliveryError`."""

    def close(self) -> None:
        """Ends any connection. Never raises."""
