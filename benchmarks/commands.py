"""Time the commands against their baselines.

The baseline notebooks run one after another and ours side by side, so on one core the ratio for
`make reproduce` is nearly twice as high. `make test` is timed with mypy's cache filled.
"""

import subprocess
import sys
import sysconfig
import tempfile
import time
import warnings
from contextlib import suppress
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import psutil

import residlife as rl
from timing import race, row

STACK = "import matplotlib.pyplot, numpy, pandas, scipy.stats, seaborn"
# One process runs all six, as `residlife reproduce` does, so the baseline is not padded.
BASELINE = """
import papermill, sys
for _ in range(int(sys.argv[2])):
    papermill.execute_notebook(sys.argv[1], None, kernel_name="python3", progress_bar=False)
"""
EARLIER_READER = "d899e42"
TIMED_READING = """
import sys, time
sys.path[:0] = sys.argv[2:]
from residlife.reading import read_lifetimes
start = time.perf_counter()
read_lifetimes(sys.argv[1])
print(time.perf_counter() - start)
"""
RESIDLIFE = Path(sysconfig.get_path("scripts"), "residlife")


def run(*command: object) -> None:
    subprocess.run([str(part) for part in command], check=True, capture_output=True)


def only_imports(scratch: Path, times: int) -> None:
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(STACK)])
    notebook.metadata.language_info = {"name": "python"}
    nbformat.write(notebook, scratch / "imports.ipynb")
    run(sys.executable, "-c", BASELINE, scratch / "imports.ipynb", times)


def reproduce(scratch: Path) -> None:
    ours, baseline, tests = race(
        lambda: run(RESIDLIFE, "reproduce"),
        lambda: only_imports(scratch, 6),
        lambda: run("make", "--old-file=setup", "test"),
    )
    row("`make reproduce`, against six notebooks that only import", ours, baseline, 1 / 3)
    row("`make test`, against `make reproduce`", tests, ours, 1 / 4)


def report(scratch: Path) -> None:
    """On a bathtub with a censored tail, which needs all but groups, modes and stress."""
    for n in (100, 10**6):
        rng = np.random.default_rng(n)
        life = np.where(rng.random(n) < 0.2, 100 * rng.weibull(0.9, n), 9000 * rng.weibull(3, n))
        end = rng.uniform(6000, 11000, n)
        table = pd.DataFrame({"hours": np.minimum(life, end), "failed": (life <= end).astype(int)})
        table.to_csv(scratch / f"{n}.csv", index=False)
    large, small, baseline = race(
        *(
            lambda n=n: run(RESIDLIFE, "report", scratch / f"{n}.csv", "--out", scratch / str(n))
            for n in (10**6, 100)
        ),
        lambda: only_imports(scratch, 1),
    )
    row(
        "`residlife report` on 100 rows, against a notebook that only imports",
        small,
        baseline,
        1 / 3,
    )
    row("`residlife report` on 1e6 rows, against 100", large, small, 1 / 4)
    size = (scratch / str(10**6) / "report.html").stat().st_size / 1e6
    print(f"| Its page | {size:.2f} MB | | | under 5 MB | {size < 5} |")
    for number in (2, 3):
        notebook_on(scratch / f"{10**6}.csv", number, large)


def notebook_on(file: Path, number: int, report_seconds: float) -> None:
    """A paper's notebook on the report's million rows: its time, memory and files."""
    out = file.with_name(f"notebook_{number}")
    command = RESIDLIFE, "reproduce", number, "-p", "data_file", file, "--out", out
    (seconds,) = race(lambda: run(*command))
    row(f"Notebook {number} on 1e6 rows, against the report", seconds, report_seconds, 1 / 2)
    memory = peak_memory(*command) / 1e6
    written = sum(path.stat().st_size for path in out.rglob("*") if path.is_file()) / 1e6
    print(f"| Its memory | {memory:.0f} MB | | | under 1,000 MB | {memory < 1000} |")
    print(f"| Its files | {written:.1f} MB | | | under 10 MB | {written < 10} |")


def peak_memory(*command: object) -> int:
    """The most bytes that a command and its kernel hold at once, sampled twenty times a second."""
    process, peak = psutil.Popen([str(part) for part in command], stdout=subprocess.DEVNULL), 0
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        time.sleep(0.05)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, str(command))
    return peak


def doubts(scratch: Path) -> None:
    """The same million lives under headers that leave no doubt, and under two that leave one.

    Trying a rival takes tens of milliseconds however long the file, so short files fare worse.
    """
    rng, paths = np.random.default_rng(1), []
    columns = [1000 * rng.weibull(1.5, 10**6), *rng.integers([[0], [30]], [[2], [80]], (2, 10**6))]
    for headers in ("hours,status,size", "hours,cens,size", "lenfol,status,age"):
        paths.append(scratch / f"{headers}.csv")
        table = pd.DataFrame(dict(zip(headers.split(","), columns, strict=True)))
        table.to_csv(paths[-1], index=False, float_format="%.1f")
    with warnings.catch_warnings(action="ignore"):
        clean, *doubtful = race(*(lambda path=path: rl.read_lifetimes(path) for path in paths))
    row("Reading 1e6 rows with a doubt, against none", max(doubtful), clean, 1 / 1.5)


def wide_table(scratch: Path) -> None:
    """Against the release that did not yet weigh every column in every part. It needs git."""
    rng, path, old = np.random.default_rng(1), scratch / "wide.csv", scratch / "release"
    table = pd.DataFrame(rng.normal(size=(200, 498)).round(3)).add_prefix("gene_")
    table.assign(time=rng.weibull(2, 200), status=rng.integers(2, size=200)).to_csv(
        path, index=False
    )
    old.mkdir()
    run("git", "archive", "--output", old / "lib.tar", EARLIER_READER, "lib")
    run("tar", "-xf", old / "lib.tar", "-C", old)

    def seconds(*first_on_path: Path) -> float:
        command = [sys.executable, "-c", TIMED_READING, path, *first_on_path]
        return float(subprocess.run(command, check=True, capture_output=True).stdout)

    ours, earlier = np.min([(seconds(), seconds(old / "lib")) for _ in range(3)], axis=0)
    row(f"Reading 500 columns, against release {EARLIER_READER}", ours, earlier, 1 / 1.5)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        reproduce(Path(folder))
        report(Path(folder))
        doubts(Path(folder))
        wide_table(Path(folder))
    times = race(
        lambda: run(RESIDLIFE, "--help"), lambda: run(sys.executable, "-c", "import scipy.stats")
    )
    row("`residlife --help`, against importing `scipy.stats`", *times, 1)
