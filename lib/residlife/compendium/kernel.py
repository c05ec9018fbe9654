"""Who is running a notebook, and how."""

from typing import Any

from IPython import get_ipython

from .parameters import code_cells


def is_interactive() -> bool:
    """Whether a person is at the kernel. Programs that run notebooks allow no keyboard input."""
    shell: Any = get_ipython()
    request = getattr(shell, "parent_header", None) or {}
    return bool(request.get("content", {}).get("allow_stdin"))


def is_straight_run(notebook: str) -> bool:
    """Whether a program has so far run this notebook's stored cells, each once and in order."""
    shell: Any = get_ipython()
    if shell is None or is_interactive():
        return False
    history = [cell.strip() for cell in shell.history_manager.input_hist_raw[1:]]
    run = [cell for cell in history if not cell.startswith("# Parameters\n")]  # papermill's own
    stored = [cell.strip() for cell in code_cells(notebook)]
    return bool(run) and run == stored[: len(run)]
