"""Taking turns on the clock, and printing a comparison."""

import time
from collections.abc import Callable
from typing import Any

HEADER = "| Work | Ours | Reference | Ratio | Target | Met |\n|---|---|---|---|---|---|"


def race(*works: Callable[[], Any], rounds: int = 3) -> list[float]:
    """Each work's best time in seconds. They take turns, so that any load falls on all alike."""
    best = [float("inf")] * len(works)
    for _ in range(rounds):
        for k, work in enumerate(works):
            start = time.perf_counter()
            work()
            best[k] = min(best[k], time.perf_counter() - start)
    return best


def row(name: str, ours: float, reference: float, speedup: float) -> None:
    """Print a comparison whose target is to be `speedup` times as fast as the reference."""
    if speedup >= 1:
        ratio, target = f"{reference / ours:,.1f}× faster", f"{speedup:g}× faster"
    else:
        ratio, target = f"{ours / reference:,.1f}× as long", f"at most {1 / speedup:g}×"
    times = " | ".join(f"{s:.1f} s" if s >= 1 else f"{1000 * s:.3g} ms" for s in (ours, reference))
    print(f"| {name} | {times} | {ratio} | {target} | {reference / ours >= speedup} |", flush=True)
