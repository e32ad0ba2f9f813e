"""Mail over SMTP, with verified certificates and a time-out on every wait."""

import os
import re
import smtplib
import ssl
from base64 import b64encode
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from time import sleep
from typing import Literal

from alerts.addresses import Mailbox
from alerts.channels import DeliveryError, Fault
from alerts.mime import Parcel, as_email

# Worded like a refusal of the recipient, but mended by our logging in, or by waiting.
_OUR_FAULT = re.compile(
    r"^53[0458] |authenticat|relay(ing)? (access )?(is )?(denied|not)|unable to relay"
    # A limit on the sender passes, whatever its code says.
    r"|(sending|rate|daily|frequency) (limit|quota)|too many|too frequent|try again later|^5\d\d 5\.4\.5",
    re.I,
)
_LONGEST_REPLY = 300
_GOODBYE_SECONDS = 1.0
_BUSY_TRIES = 8
_BUSY_SECONDS = 0.5


@dataclass(frozen=True, slots=True)
class Server:
    host: str
    port: int
    security: Literal["starttls", "tls", "none"]
    timeout_seconds: float
    username: str | None = None
    password_env: str | None = None
    ca_file: Path | None = None

    def password(self) -> str | None:
        if self.password_env and not os.environ.get(self.password_env):
            raise DeliveryError(Fault.DOWN, f"the environment variable {self.password_env} is not set")
        return self.password_env and os.environ[self.password_env]

    def tls_context(self) -> ssl.SSLContext:
        context = ssl.create_default_context()
        if self.ca_file:
            try:
                context.load_verify_locations(self.ca_file)
            except OSError as error:
                cause = "holds no PEM certificate" if isinstance(error, ssl.SSLError) else "cannot be read"
                raise DeliveryError(Fault.DOWN, f"mail.ca_file: {self.ca_file} {cause}") from None
        return context


class SmtpChannel:
    """Keeps its connection from one message to the next."""

    def __init__(self, server: Server, sender: Mailbox) -> None:
        self._server = server
        self._sender = sender
        self._client: smtplib.SMTP | None = None

    def deliver(self, parcel: Parcel) -> None:
        content = as_email(parcel, self._sender)
        # Some servers take only so many messages on a connection, or drop an idle one.
        if self._client and not _answers(self._client):
            self.close()
        client = self._client = self._client or self._connect()
        try:
            # With a single recipient, any refusal is raised and none is returned.
            client.sendmail(self._sender.address, [parcel.recipient], content)
        except OSError as error:
            self.close()
            raise self._failure(*_sending_fault(error)) from None

    def close(self) -> None:
        client, self._client = self._client, None
        if client:
            with suppress(OSError):
                if client.sock:
                    client.sock.settimeout(_GOODBYE_SECONDS)
                client.quit()
            client.close()

    def _connect(self) -> smtplib.SMTP:
        server, password = self._server, self._server.password()
        greeted = False
        try:
            self._client = _greeted_client(server)
            greeted = True
            if server.security == "starttls":
                self._start_tls(self._client)
            if password:
                _log_in(self._client, server.username or self._sender.address, password)
        except (OSError, UnicodeError) as error:
            self.close()
            raise self._failure(Fault.DOWN, _connecting_cause(error, server, greeted)) from None
        return self._client

    def _start_tls(self, client: smtplib.SMTP) -> None:
        client.ehlo_or_helo_if_needed()
        if not client.has_extn("starttls"):
            raise smtplib.SMTPException(
                'it offers no STARTTLS; only security = "none" would send in the clear'
            )
        client.starttls(context=self._server.tls_context())

    def _failure(self, fault: Fault, cause: str) -> DeliveryError:
        # A server may repeat what it was sent.
        if password := self._server.password():
            username = self._server.username or self._sender.address
            for secret in (_plain_credentials(username, password), _base64(password), password):
                cause = cause.replace(secret, "***")
        cause = " ".join(cause.split())[:_LONGEST_REPLY]
        return DeliveryError(fault, f"{self._server.host}:{self._server.port}: {cause}")


def _greeted_client(server: Server) -> smtplib.SMTP:
    """A server that takes one connection at a time may be busy with another of our recipients."""
    for _ in range(_BUSY_TRIES):
        try:
            return _open(server)
        except smtplib.SMTPConnectError as error:
            if error.smtp_code // 100 != 4:
                raise
            sleep(_BUSY_SECONDS)
    return _open(server)


def _open(server: Server) -> smtplib.SMTP:
    if server.security == "tls":
        context = server.tls_context()
        return smtplib.SMTP_SSL(server.host, server.port, timeout=server.timeout_seconds, context=context)
    return smtplib.SMTP(server.host, server.port, timeout=server.timeout_seconds)


def _answers(client: smtplib.SMTP) -> bool:
    try:
        return client.noop()[0] == 250
    except OSError:
        return False


def _base64(text: str) -> str:
    return b64encode(text.encode(errors="surrogateescape")).decode()


def _plain_credentials(username: str, password: str) -> str:
    return _base64(f"\0{username}\0{password}")


def _log_in(client: smtplib.SMTP, username: str, password: str) -> None:
    if (username + password).isascii():
        client.login(username, password)
        return
    # smtplib's own login takes ASCII alone.
    client.ehlo_or_helo_if_needed()
    code, reply = client.docmd("AUTH", f"PLAIN {_plain_credentials(username, password)}")
    if code != 235:
        raise smtplib.SMTPAuthenticationError(code, reply)


def _reply(code: int, text: bytes | str) -> str:
    return f"{code} {text.decode(errors='replace') if isinstance(text, bytes) else text}"


def _sending_fault(error: OSError) -> tuple[Fault, str]:
    if isinstance(error, smtplib.SMTPSenderRefused):
        return Fault.DOWN, f"the sender was refused: {_reply(error.smtp_code, error.smtp_error)}"
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        reply = _reply(*next(iter(error.recipients.values())))
    elif isinstance(error, smtplib.SMTPDataError):
        reply = _reply(error.smtp_code, error.smtp_error)
    else:
        return Fault.DEFERRED, f"the connection failed while sending: {error}"
    for_good = reply.startswith("5") and not _OUR_FAULT.search(reply)
    return Fault.REFUSED if for_good else Fault.DEFERRED, reply


def _connecting_cause(error: Exception, server: Server, greeted: bool) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"its certificate is not trusted ({error.verify_message}); name a private authority in ca_file"
    if isinstance(error, ssl.SSLError) and server.security == "tls":
        return f'it does not speak TLS from the start ({error.reason}); port 587 needs security = "starttls"'
    if isinstance(error, smtplib.SMTPAuthenticationError):
        return f"the login was refused: {_reply(error.smtp_code, error.smtp_error)}"
    if isinstance(error, smtplib.SMTPResponseException):
        return _reply(error.smtp_code, error.smtp_error)
    if isinstance(error, smtplib.SMTPServerDisconnected) and not greeted and server.security != "tls":
        return (
            f'no greeting came with security = "{server.security}"; the server is stalled, or expects '
            'TLS from the start, as on port 465, and needs security = "tls"'
        )
    return getattr(error, "strerror", None) or str(error)
