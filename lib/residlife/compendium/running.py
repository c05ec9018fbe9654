"""Running one notebook through papermill, to the same bytes every time."""

import logging
import os
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode

from .paths import FIGURES_VARIABLE, NOTEBOOKS
from .publishing import RunError

# Run last and then removed. Idle joblib workers would hold up the kernel's exit, and leak.
_STOP_WORKERS = """
import gc, sys
if "residlife.compendium.studies" in sys.modules:
    sys.modules["residlife.compendium.studies"].stop_workers()
    gc.collect()
"""
#: What a stored cell keeps: its tags, and whether JupyterLab folds the section that it heads.
_CELL_METADATA = ("tags", "jp-MarkdownHeadingCollapsed")


def load(name: str) -> NotebookNode:
    """One of the shipped notebooks."""
    return nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4)


def execute(
    name: str, notebook: NotebookNode, parameters: Mapping[str, Any], figures: Path
) -> NotebookNode:
    """Run a notebook in this interpreter's own kernel, with its files going below `figures`."""
    logging.getLogger("papermill").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as scratch:
        notebook.cells.append(nbformat.v4.new_code_cell(_STOP_WORKERS))
        try:
            done = papermill.execute_notebook(
                notebook,
                None,
                dict(parameters),
                kernel_name="python3",
                progress_bar=sys.stderr.isatty() and {"desc": name, "leave": False},
                request_save_on_cell_execute=False,
                record_timing=False,
                shutdown_kernel="immediate",
                kernel_manager_class=_own_kernel(figures, Path(scratch)),
            )
        except papermill.PapermillExecutionError as error:
            cause = (
                error.evalue
                if error.ename in ("ReadError", "RunError")
                else (f"{name} failed in cell {error.exec_count}: {error.ename}: {error.evalue}")
            )
            raise RunError(cause) from None
        except DeadKernelError:
            raise RunError(f"{name} failed: its kernel died, perhaps for lack of memory") from None
    del done.cells[-1]
    return _tidy(done)


def _own_kernel(figures: Path, scratch: Path) -> type[AsyncKernelManager]:
    """A kernel that neither a user's own `python3` kernel nor their IPython profile can alter."""
    environment = os.environ | {
        FIGURES_VARIABLE: str(figures),
        "IPYTHONDIR": str(scratch),
        "JOBLIB_TEMP_FOLDER": str(scratch),
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        "PYTHONSAFEPATH": "1",
    }

    class OwnKernel(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            specs = KernelSpecManager(kernel_dirs=[], ipython_dir=str(scratch))
            super().__init__(kernel_spec_manager=specs, **options)
            if os.name == "posix":  # sockets in a private folder, in place of open ports
                self.transport, self.ip = "ipc", str(scratch / "kernel")

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            extra = ["--IPKernelApp.capture_fd_output=False", "--HistoryManager.enabled=False"]
            await super().start_kernel(**options | {"env": environment, "extra_arguments": extra})

    return OwnKernel


def write(notebook: NotebookNode, path: Path) -> None:
    """Store a notebook with Unix line ends on every system."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(nbformat.writes(notebook).encode() + b"\n")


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
        if "injected-parameters" in kept.get("tags", ()):
            cell.id = "injected-parameters"
        merged: list[NotebookNode] = []
        for output in cell.get("outputs", ()):
            if merged and output.output_type == "stream" and merged[-1].get("name") == output.name:
                merged[-1].text += output.text
            else:
                merged.append(output)
        if merged:
            cell.outputs = merged
    return notebook
