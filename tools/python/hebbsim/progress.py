"""What watches a long run: a progress bar, and Ctrl-C."""

import signal
import sys
import threading
import time
from types import FrameType
from typing import Any

WIDTH = 30
QUIET_SECONDS = 1


def is_interactive() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


class Watch:
    """While it is entered, Ctrl-C only asks the engine to stop at the end of a step."""

    def __init__(self, first: int, steps: int, shows_bar: bool | None) -> None:
        self.first, self.steps, self.shows_bar = first, steps, shows_bar
        self.started = time.monotonic()
        self.is_interrupted = self.has_shown = False
        self.error: BaseException | None = None
        self.handler: Any = None

    def __enter__(self) -> "Watch":
        is_main = threading.current_thread() is threading.main_thread()
        if is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            self.handler = signal.signal(signal.SIGINT, self.interrupt)
        return self

    def __exit__(self, *_: object) -> None:
        if self.handler:
            signal.signal(signal.SIGINT, self.handler)
        if self.has_shown:
            print(f"\r{'':79}\r", end="", file=sys.stderr, flush=True)

    def interrupt(self, _number: int, _frame: FrameType | None) -> None:
        self.is_interrupted = True

    def look(self, _context: int | None, steps: int) -> bool:
        """The engine calls this, so an exception must wait until it has returned."""
        try:
            self.show(steps - self.first)
        except BaseException as error:
            self.error = error
        return self.is_interrupted or self.error is not None

    def show(self, done: int) -> None:
        elapsed = time.monotonic() - self.started
        wanted = elapsed > QUIET_SECONDS and is_interactive() if self.shows_bar is None else self.shows_bar
        if not wanted or done == 0:
            return
        self.has_shown = True
        bar = "#" * (WIDTH * done // self.steps)
        left = elapsed * (self.steps - done) / done
        line = f"[{bar:{WIDTH}}] step {done:,} of {self.steps:,}, {left:.0f} s left"
        print(f"\r{line:79}", end="", file=sys.stderr, flush=True)
