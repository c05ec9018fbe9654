"""A kernel driven as JupyterLab drives it, one cell at a time."""

from contextlib import contextmanager

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

#: Added to a parameters cell, this makes every study short.
QUICK = "\nreplications, data_sets, map_shapes, map_units, workers = 6, 6, [1, 2], [30], 1"


@contextmanager
def kernel(cwd, env, person=True):
    """Yields a function that runs a cell and returns what the reader then sees below it."""
    manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    quiet = ["--HistoryManager.enabled=False", "--log-level=ERROR"]
    manager.start_kernel(cwd=cwd, env=env, extra_arguments=quiet)
    client = manager.client()
    client.start_channels()

    def run_cell(source):
        shown = []

        def collect(message):
            kind, content = message["msg_type"], message["content"]
            if kind == "stream" and shown and isinstance(shown[-1], str):
                shown[-1] += content["text"]
            elif kind == "stream":
                shown.append(content["text"])
            elif kind == "update_display_data":
                shown[-1] = content["data"]
            elif kind in ("display_data", "execute_result"):
                shown.append(content["data"])

        reply = client.execute_interactive(source, allow_stdin=person, output_hook=collect)
        if reply["content"]["status"] != "ok":
            raise RuntimeError("{ename}: {evalue}\n".format(**reply["content"]) + source)
        return shown

    try:
        client.wait_for_ready(120)
        yield run_cell
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def run_all_and_save(path, env):
    """Store in a notebook's file what a person sees when they run all of its cells."""
    notebook = nbformat.read(path, 4)
    with kernel(path.parent, env) as run_cell:
        for cell in notebook.cells:
            if cell.cell_type == "code":
                cell.outputs = [
                    nbformat.v4.new_output("stream", text=shown)
                    if isinstance(shown, str)
                    else nbformat.v4.new_output("display_data", data=shown)
                    for shown in run_cell(cell.source)
                ]
    nbformat.write(notebook, path)
