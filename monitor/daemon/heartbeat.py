"""Tells an outside service that the station works, since a dead station cannot say that it is dead."""

import logging
from datetime import datetime, timedelta
from http.client import HTTPException
from urllib.request import urlopen

from monitor.config.station import Station
from monitor.store.alert_log import backlog, nobody_reached
from monitor.store.database import Store

log = logging.getLogger(__name__)

TIMEOUT_SECONDS = 10
# Mail that cannot leave can only be reported by falling silent here.
LONGEST_BACKLOG = timedelta(minutes=30)


def beat(store: Store, station: Station, now: datetime) -> None:
    """Call it only after a cycle in which every slope was assessed."""
    if not (url := station.settings.heartbeat_url):
        return
    with store.read() as db:
        oldest, unheard = backlog(db).oldest, nobody_reached(db)
    if unheard or (oldest and now - oldest > LONGEST_BACKLOG):
        log.warning("the heartbeat is withheld while messages cannot be delivered")
        return
    try:
        urlopen(url, timeout=TIMEOUT_SECONDS).close()
    except OSError as error:
        log.warning("the heartbeat failed: %s", error)
    except (HTTPException, ValueError) as error:
        # These can quote the address, which is often a secret.
        log.warning("the heartbeat failed: %s", type(error).__name__)
