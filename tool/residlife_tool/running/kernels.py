"""Running notebooks through papermill, to the same bytes every time."""

import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import joblib
import nbformat
import papermill
import zmq
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode

from residlife.compendium.errors import RunError
from residlife.compendium.paths import FIGURES_VARIABLE, NOTEBOOKS

from .progress import Progress

_HAS_SOCKET_FILES = os.name == "posix"
#: A socket's path ends at 103 bytes on macOS and 107 on Linux, and ours add up to 40 to TMPDIR.
_LONGEST_TMPDIR = 60
# Run last and then removed. Idle joblib workers would hold up the kernel's exit, and leak.
_STOP_WORKERS = """
import gc, sys
if "residlife.compendium.studies" in sys.modules:
    sys.modules["residlife.compendium.studies"].stop_workers()
    gc.collect()
"""
#: These limit the workers of a study, and the threads of the linear algebra.
_CORE_VARIABLES = ("LOKY_MAX_CPU_COUNT", "OMP_NUM_THREADS")
#: Python looks for garbage after every 700 new objects, which slows imports and plotting.
_OBJECTS_A_SWEEP = 100_000
_SMALLER = "If it has a large file, remove unused columns, or merge equal rows with a count."
#: What a stored cell keeps: its tags, and whether JupyterLab folds the section that it heads.
_CELL_METADATA = ("tags", "jp-MarkdownHeadingCollapsed")


class Job(NamedTuple):
    """A notebook to run, and the parameters to give it."""

    name: str
    notebook: NotebookNode
    parameters: Mapping[str, Any]


def load(name: str) -> NotebookNode:
    """One of the shipped notebooks."""
    return nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4)


def execute(
    jobs: Sequence[Job], figures: Path, signals: Sequence[int], *, narrate: bool = False
) -> list[NotebookNode]:
    """Run notebooks, one a core, with their files going below `figures`.

    With `narrate`, print a line as each starts and ends.

    All the kernels end if one fails, if `signals` fills, or if this process is stopped.
    """
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    os.environ.setdefault("PYDEVD_DISABLE_FILE_VALIDATION", "1")  # an older ipykernel would warn
    cores = joblib.cpu_count()  # those that we may use, which in a container are not the host's
    # Notebooks that run side by side keep the cores busy, so each may use only half for itself.
    each = max(cores // 2, 1) if len(jobs) > 1 else cores
    settings = dict.fromkeys(_CORE_VARIABLES, str(each)) | os.environ
    settings[FIGURES_VARIABLE] = str(figures)
    settings.pop("PYTHONSTARTUP", None)  # a kernel would run this file of the user's first
    with (
        Progress(len(jobs), narrate) as progress,
        tempfile.TemporaryDirectory(dir=_short_tmpdir(), ignore_cleanup_errors=True) as scratch,
        ThreadPoolExecutor(cores) as pool,
    ):
        leash = Path(scratch, "leash")
        leash.touch()
        try:
            running = []
            for number, job in enumerate(jobs):
                run = partial(_run, job, *_own_kernel(settings, leash, number))
                running.append(pool.submit(progress.track, job.name, run))
            _wait_for(running, signals, progress)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            leash.unlink(missing_ok=True)
    for job in jobs:
        if not (figures / job.name).is_dir():
            raise RunError(f"{job.name} was saved with an output_dir of its own; set that to None")
    return [future.result() for future in running]


def _wait_for(
    running: list[Future[NotebookNode]], signals: Sequence[int], progress: Progress
) -> None:
    unfinished = set(running)
    while unfinished:
        finished, unfinished = wait(unfinished, 0.1, FIRST_EXCEPTION)
        if signals:
            raise KeyboardInterrupt
        for future in finished:
            future.result()  # raises the notebook's error, if it had one
        progress.tick()


def _run(job: Job, kernel: type[AsyncKernelManager], log: Path) -> NotebookNode:
    job.notebook.cells.append(nbformat.v4.new_code_cell(_STOP_WORKERS))
    try:
        done = papermill.execute_notebook(
            job.notebook,
            None,
            dict(job.parameters),
            kernel_name="python3",
            progress_bar=False,
            request_save_on_cell_execute=False,
            record_timing=False,
            shutdown_kernel="immediate",
            kernel_manager_class=kernel,
        )
    except papermill.PapermillExecutionError as error:
        if error.ename in ("ReadError", "RunError"):
            raise RunError(error.evalue) from None
        if "MemoryError" in error.ename:
            raise RunError(f"{job.name} ran out of memory. {_SMALLER}") from None
        place = f"{job.name} failed in cell {error.exec_count}"
        raise RunError(f"{place}: {error.ename}: {error.evalue}") from None
    except DeadKernelError:
        died = f"{job.name} failed: its kernel died, perhaps for lack of memory. {_SMALLER}"
        raise RunError(died) from None
    except RuntimeError as error:  # jupyter_client has no class of its own for this
        why = log.read_text("utf-8", "replace").strip().rpartition("\n")[2] or error
        raise RunError(f"the kernel for {job.name} could not start: {why}") from None
    sys.stderr.write(log.read_text("utf-8", "replace"))
    del done.cells[-1]
    _keep_parameters(done)
    return _tidy(done)


def _short_tmpdir() -> str:
    """The usual folder for temporary files, unless it is too deep to hold sockets."""
    usual = tempfile.gettempdir()
    if not _HAS_SOCKET_FILES or len(os.fsencode(usual)) <= _LONGEST_TMPDIR:
        return usual
    if not os.access("/tmp", os.W_OK):
        raise RunError(
            f"set TMPDIR to a folder whose path has at most {_LONGEST_TMPDIR} characters"
        )
    return "/tmp"


def _own_kernel(
    settings: dict[str, str], leash: Path, number: int
) -> tuple[type[AsyncKernelManager], Path]:
    """A kernel that no `python3` kernel or IPython profile of the user's can alter, and its log."""
    own = leash.with_name(str(number))
    own.mkdir()
    (log := own / "stderr").touch()
    environment = settings | {
        "IPYTHONDIR": str(own),
        "JOBLIB_TEMP_FOLDER": str(own),
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        "PYTHONSAFEPATH": "1",
    }
    module = f"__import__('{__package__}.leash', fromlist='_')"
    arguments = [
        "--IPKernelApp.capture_fd_output=False",
        "--HistoryManager.enabled=False",
        f"--IPKernelApp.exec_lines=__import__('gc').set_threshold({_OBJECTS_A_SWEEP})",
        f"--IPKernelApp.exec_lines={module}.attach({os.getpid()}, {str(leash)!r})",
    ]
    if os.name == "posix":  # its own watch on the parent would end the kernel but not the workers
        arguments.append("--IPKernelApp.parent_handle=0")

    class OwnKernel(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            specs = KernelSpecManager(kernel_dirs=[], ipython_dir=str(own))
            super().__init__(kernel_spec_manager=specs, **options)
            self.connection_file = str(own / "connection.json")
            if _HAS_SOCKET_FILES:  # in a private folder, in place of open ports
                self.transport, self.ip = "ipc", str(own / "kernel")
            elif self.has_trait("transport_encryption") and zmq.has("curve"):
                self.transport_encryption = "auto"  # without it, the kernel warns of eavesdropping

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            ours = {"env": environment, "extra_arguments": arguments, "stdout": subprocess.DEVNULL}
            with log.open("ab") as errors:
                await super().start_kernel(**options | ours, stderr=errors)

    return OwnKernel, log


def write(notebook: NotebookNode, path: Path) -> None:
    """Store a notebook with Unix line ends on every system."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(nbformat.writes(notebook).encode() + b"\n")


def _keep_parameters(notebook: NotebookNode) -> None:
    """Join the given parameters to the defaults, as papermill would replace its own cell."""
    tagged = {tag: cell for cell in notebook.cells for tag in cell.metadata.get("tags", ())}
    if given := tagged.get("injected-parameters"):
        values = given.source.removeprefix("# Parameters").strip()
        tagged["parameters"].source += f"\n\n# As given for this run\n{values}"
        notebook.cells.remove(given)


def _tidy(notebook: NotebookNode) -> NotebookNode:
    """Drop what varies between runs: timings, versions, fresh ids and the chunking of streams."""
    notebook.metadata = nbformat.from_dict(
        {
            "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
            "language_info": {"name": "python"},
        }
    )
    for cell in notebook.cells:
        kept = {key: cell.metadata[key] for key in _CELL_METADATA if cell.metadata.get(key)}
        cell.metadata = nbformat.from_dict(kept)
        merged: list[NotebookNode] = []
        for output in cell.get("outputs", ()):
            if merged and output.output_type == "stream" and merged[-1].get("name") == output.name:
                merged[-1].text += output.text
            else:
                merged.append(output)
        if merged:
            cell.outputs = merged
    return notebook
