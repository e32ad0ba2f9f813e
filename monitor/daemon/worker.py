"""The daemon's two jobs, cycling and sending, each of which outlives any failure."""

import logging
import threading
import time
from pathlib import Path

from alerts.reasons import Reason
from monitor.alerting.sending import send_due, send_emergency
from monitor.cycle import CycleReport, run_cycle
from monitor.daemon.heartbeat import beat
from monitor.daemon.reloading import LiveStation
from monitor.errors import cause_of, is_a_bug
from monitor.stopping import Stopped, stop_requested
from monitor.store.database import open_store
from monitor.times import Clock, utc_now

log = logging.getLogger(__name__)

# A database that restarts is no emergency; one that fails two cycles running is.
FAILURES_TO_EMERGENCY = 2
EMERGENCY_REPEAT_SECONDS = 6 * 3600
EMERGENCY_RETRY_SECONDS = 300


class Daemon:
    def __init__(self, config: Path, clock: Clock = utc_now) -> None:
        self.live = LiveStation(config)
        self.store = open_store(self.live.station)
        self.clock = clock
        # Why the last cycle failed, if it did.
        self.complaint: str | None = None
        self.mail_queued = threading.Event()
        self._failures = 0
        self._next_emergency = 0.0
        self._send_complaint: str | None = None

    def cycle(self) -> CycleReport | None:
        try:
            self.live.reload()
            station, at = self.live.station, self.clock()
            report = run_cycle(self.store, station, at, problems=self.live.problems, scheduled=True)
            self.mail_queued.set()
            if not report.failures:
                beat(self.store, station, at)
        except Stopped:
            return None
        except Exception as error:
            log.error("the cycle failed: %s", cause_of(error), exc_info=is_a_bug(error))
            self.complaint, self._failures = cause_of(error), self._failures + 1
            return None
        self.complaint, self._failures = None, 0
        return report

    def send(self) -> None:
        try:
            self._send_emergency()
            send_due(self.store, self.live.station, self.clock, stop_requested)
            self._send_complaint = None
        except Stopped:
            pass
        except Exception as error:
            if cause_of(error) != self._send_complaint:
                log.error("sending failed: %s", cause_of(error), exc_info=is_a_bug(error))
            self._send_complaint = cause_of(error)

    def _send_emergency(self) -> None:
        """The outbox is in the store, so word of a failing store has to go round it."""
        complaint = self.complaint
        if complaint and self._failures >= FAILURES_TO_EMERGENCY and time.monotonic() >= self._next_emergency:
            self._next_emergency = time.monotonic() + EMERGENCY_RETRY_SECONDS
            if send_emergency(
                self.live.station, Reason("cycle_failed", values={"cause": complaint}), self.clock()
            ):
                self._next_emergency = time.monotonic() + EMERGENCY_REPEAT_SECONDS
