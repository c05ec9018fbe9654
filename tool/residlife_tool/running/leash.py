"""Runs inside a notebook's kernel, and ends it and its workers when the runner wants, or dies."""

import multiprocessing
import os
import shutil
import signal
import sys
import threading
import time
from pathlib import Path


def attach(runner: int, leash: str) -> None:
    """Live only while the process `runner` is our parent, and the file `leash` exists.

    The leash's folder is the runner's scratch, which a dead runner cannot clear.
    """

    def watch() -> None:
        while Path(leash).exists():
            time.sleep(0.1)
            # Windows keeps a dead parent's number, and there the kernel watches for that itself.
            if sys.platform != "win32" and os.getppid() != runner:
                shutil.rmtree(Path(leash).parent, ignore_errors=True)
        if sys.platform != "win32":  # a kernel leads a process group, which its workers are in
            os.killpg(os.getpid(), signal.SIGTERM)
        for worker in multiprocessing.active_children():
            worker.terminate()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
