"""`residlife reproduce`: run the notebooks, and replace their results only on success."""

import difflib
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from residlife.compendium.errors import RunError
from residlife.compendium.parameters import parameter_names
from residlife.compendium.paths import (
    FIGURES,
    INSTALLED,
    NOTEBOOKS,
    ROOT,
    SCRATCH,
    essays,
    paper_notebooks,
)

from .kernels import Job, execute, load, write
from .pages import audit_page, gallery_page
from .publishing import publish, refuse_strangers
from .staging import Stage, digest, is_unchanged, staging

#: Started first, so that the others can run beside them.
_SLOWEST = ("04_pmrl_simulation", "06_side_by_side")
#: Run only when named, to refresh the example report: its stored outputs, and its files.
_REPORT, EXAMPLE_REPORT = "your_data", Path("docs", "example_report")


def reproduce(names: Sequence[str], parameters: Mapping[str, Any], out: Path | None) -> Path:
    """Run the named notebooks, or all, and return the folder that holds their results."""
    chosen = list(dict.fromkeys(map(_find, names))) or essays()
    known = {name: parameter_names(name) for name in chosen}
    for key in parameters:
        if key == "output_dir":
            raise RunError("give the folder with --out, not as the parameter output_dir")
        if not any(key in accepted for accepted in known.values()):
            raise RunError(
                _unknown("parameter", key, set().union(*known.values()) - {"output_dir"})
            )
    in_place = out is None and not parameters and not INSTALLED
    out = ROOT if in_place else out or SCRATCH
    chosen.sort(key=lambda name: name not in _SLOWEST)
    as_loaded = {path: digest(path) for path in (NOTEBOOKS / f"{name}.ipynb" for name in chosen)}
    jobs = [
        _job(name, {k: v for k, v in parameters.items() if k in known[name]}) for name in chosen
    ]
    with staging(out) as stage:
        if not in_place:
            refuse_strangers(out, [f"notebooks/{name}.ipynb" for name in chosen])
        done = execute(jobs, stage.new / "figures", stage.signals)
        for name, notebook in zip(chosen, done, strict=True):
            write(notebook, stage.new / "notebooks" / f"{name}.ipynb")
        if in_place:
            _replace_committed(stage, as_loaded)
        else:
            publish(stage, tuple(f"figures/{name}/" for name in chosen))
    return out


def _job(name: str, parameters: Mapping[str, Any]) -> Job:
    notebook = load(name)
    if parameters.get("data_file"):
        notebook.cells = [c for c in notebook.cells if "paper" not in c.metadata.get("tags", ())]
    return Job(name, notebook, parameters)


def _replace_committed(stage: Stage, as_loaded: Mapping[Path, str]) -> None:
    for path, recorded in as_loaded.items():
        if not is_unchanged(path, recorded):
            raise RunError(f"{path} was saved during the run, so nothing was replaced; run again")
    fresh = stage.new / "figures"
    (stage.new / "docs").mkdir()
    if (fresh / _REPORT).exists():
        (fresh / _REPORT).rename(stage.new / EXAMPLE_REPORT)
    folders = {name: (fresh if (fresh / name).exists() else FIGURES) / name for name in essays()}
    if all(any(folder.glob("*.csv")) for folder in folders.values()):
        papers = {name: folders[name] for name in paper_notebooks()}
        pages = {"docs/audit.md": audit_page(papers), "figures/README.md": gallery_page(folders)}
        for name, text in pages.items():
            (stage.new / name).write_bytes(text.encode())
    stage.commit()


def _find(text: str) -> str:
    """A notebook by its name, its file, its number, or its name without the number."""
    wanted = Path(text).name.removesuffix(".ipynb").lower()
    if wanted == _REPORT:
        return wanted
    for name in essays():
        if wanted in (name, name[:2], name[1], name[3:]):
            return name
    raise RunError(_unknown("notebook", text, essays()))


def _unknown(kind: str, text: str, choices: Collection[str]) -> str:
    close = difflib.get_close_matches(text, choices, 1)
    hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(sorted(choices))}"
    return f"there is no {kind} {text!r}; {hint}"
