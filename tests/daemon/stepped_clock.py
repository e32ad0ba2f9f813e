"""The program, on a wall clock that steps to whatever time is written to the file in CLOCK_FILE."""

import os
import threading
import time
from datetime import datetime
from pathlib import Path

import time_machine

from monitor.cli.app import main

FILE = Path(os.environ["CLOCK_FILE"])


def follow(clock, shown):
    while True:
        time.sleep(0.02)
        if (wanted := FILE.read_text()) and wanted != shown:
            clock.move_to(datetime.fromisoformat(shown := wanted).timestamp())


if __name__ == "__main__":
    first = FILE.read_text()
    with time_machine.travel(datetime.fromisoformat(first).timestamp()) as traveller:
        threading.Thread(target=follow, args=(traveller, first), daemon=True).start()
        main()
