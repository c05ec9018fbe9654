"""Seeded replications whose results do not depend on where, or in how many pieces, they run."""

import multiprocessing
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from typing import TypeVar

import numpy as np
from IPython.display import display
from joblib import Parallel, delayed, parallel_config
from joblib.externals.loky import get_reusable_executor
from joblib.externals.loky.backend.process import LokyProcess
from tqdm import tqdm

from .kernel import is_interactive

T = TypeVar("T")

#: Workers must first import SciPy. A study of under this many seconds is over before they gain.
_WORTH_WORKERS = 4


def replicate(
    trial: Callable[[np.random.Generator], T], times: int, seed: int, workers: int | str = -1
) -> list[T]:
    """Run `trial` `times` times, each with its own generator spawned from `seed`.

    `workers` is a number of processes, or the address of a Dask scheduler. With −1, a long study
    gets one process a core, and a short one stays in this process.
    """
    if times < 1:
        raise ValueError(f"a study needs at least one replication, not {times}")
    seeds = np.random.SeedSequence(seed).spawn(times)
    results = _results(trial, map(np.random.default_rng, seeds), times, workers)
    if is_interactive():
        return _with_counter(results, times)
    # The bar goes to the terminal, which keeps timings out of the notebook.
    return list(tqdm(results, "replications", times, False, sys.__stderr__, disable=None))


def _results(
    trial: Callable[[np.random.Generator], T],
    generators: Iterator[np.random.Generator],
    times: int,
    workers: int | str,
) -> Iterator[T]:
    if workers == -1:
        start = time.process_time()
        for done, generator in enumerate(generators, 1):
            yield trial(generator)
            spent = time.process_time() - start
            if spent > _WORTH_WORKERS / 10 and spent / done * (times - done) > _WORTH_WORKERS:
                break
        else:
            return
    with ExitStack() as stack:
        if isinstance(workers, str):
            try:
                from distributed import Client
            except ImportError:
                raise ImportError("a Dask scheduler needs residlife's 'dask' extra") from None
            stack.enter_context(Client(workers))
            stack.enter_context(parallel_config(backend="dask"))
        pool = Parallel(-1 if isinstance(workers, str) else workers, return_as="generator")
        yield from pool(map(delayed(trial), generators))


def _with_counter(results: Iterable[T], times: int) -> list[T]:
    """Count the replications in a line of output. It ends empty, as a headless run has none."""
    line = display({"text/plain": "Starting…"}, raw=True, display_id=True)
    done = []
    for result in results:
        done.append(result)
        if len(done) % max(times // 50, 1) == 0:
            line.update({"text/plain": f"{len(done)} of {times} replications done."}, raw=True)
    line.update({}, raw=True)
    return done


def stop_workers() -> None:
    """End the processes that joblib keeps waiting for the next study."""
    # A notebook may have other children, such as a Dask cluster of its own.
    if any(isinstance(child, LokyProcess) for child in multiprocessing.active_children()):
        get_reusable_executor(reuse=True).terminate()
