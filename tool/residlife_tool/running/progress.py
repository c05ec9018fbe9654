"""Showing which notebooks are running, and which are done."""

import sys
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import TypeVar

from tqdm import tqdm

T = TypeVar("T")


class Progress(AbstractContextManager["Progress"]):
    """A status line with a clock, in a terminal. With `narrate`, also lines that stay, anywhere."""

    def __init__(self, total: int, narrate: bool) -> None:
        self._narrate = narrate
        self._running: list[str] = []
        self._done: list[str] = []
        self._total = total
        self._status = tqdm(bar_format="{elapsed}  {desc}", leave=False, disable=None)

    def __exit__(self, *_: object) -> None:
        self._status.close()

    def track(self, name: str, run: Callable[[], T]) -> T:
        """Run one notebook. Each is tracked by a thread of its own."""
        start = time.monotonic()
        self._running.append(name)
        self._say(f"Running {name}")
        result = run()
        self._running.remove(name)
        self._done.append(name)
        self._say(f"Done    {name}, in {time.monotonic() - start:.0f} s")
        return result

    def tick(self) -> None:
        """Draw the status line again. Its clock moves only then."""
        running = ", ".join(self._running)
        self._status.set_description_str(f"{len(self._done)}/{self._total} done; running {running}")

    def _say(self, line: str) -> None:
        if self._narrate:
            with tqdm.external_write_mode(sys.stdout):
                print(line, flush=True)
