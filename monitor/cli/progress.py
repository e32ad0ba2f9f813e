"""Progress of long work, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from monitor.cli.output import say

_QUIET_SECONDS = 2.0


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Gives a function that takes the share done. A terminal gets a bar; a log gets a line now and then."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.markup import escape
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(escape(label), total=1)
            yield lambda share: bar.update(task, completed=share)
        return
    last_said = time.monotonic()

    def say_now_and_then(share: float) -> None:
        nonlocal last_said
        if time.monotonic() - last_said >= _QUIET_SECONDS:
            last_said = time.monotonic()
            say(f"{label}: {share:.0%}")

    yield say_now_and_then
