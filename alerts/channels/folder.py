"""Messages as .eml files, for a station without a mail server."""

import os
from dataclasses import dataclass
from pathlib import Path

from alerts.addresses import Mailbox
from alerts.channels import DeliveryError, Fault
from alerts.mime import Parcel, as_email


@dataclass(frozen=True, slots=True)
class FolderChannel:
    folder: Path
    sender: Mailbox

    def deliver(self, parcel: Parcel) -> None:
        """A file appears whole or not at all, and a repeat replaces it."""
        content = as_email(parcel, self.sender)
        draft = self.folder / f".{parcel.file_name}.part"
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(self.folder / f"{parcel.file_name}.eml")
        except OSError as error:
            raise DeliveryError(Fault.DOWN, f"cannot write to {self.folder}: {error.strerror}") from None

    def close(self) -> None:
        """Nothing stays open between messages."""
