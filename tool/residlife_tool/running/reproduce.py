"""`residlife reproduce`: run the notebooks, and replace their results only on success."""

import copy
import difflib
import shlex
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from residlife.compendium.errors import RunError
from residlife.compendium.papers import read_paper
from residlife.compendium.parameters import parameter_names, saved_parameters
from residlife.compendium.paths import (
    FIGURES,
    INSTALLED,
    NOTEBOOKS,
    ROOT,
    SCRATCH,
    essays,
    paper_notebooks,
)

from .account import account, as_typed, results_in
from .audit import audit_page
from .gallery import gallery_page
from .keeping import keep_files, keep_images
from .kernels import Job, execute, load, write
from .publishing import publish, refuse_strangers
from .staging import Stage, digest, is_unchanged, staging

#: Started first, so that the others can run beside them.
_SLOWEST = ("04_pmrl_simulation", "06_side_by_side")
#: Run only when named, to refresh the example report: its stored outputs, and its files.
_REPORT, EXAMPLE_REPORT = "your_data", Path("docs", "example_report")


def reproduce(names: Sequence[str], parameters: Mapping[str, Any], out: Path | None) -> str:
    """Run the named notebooks, or all, and return an account of their results."""
    chosen = list(dict.fromkeys(map(_find, names))) or essays()
    known = {name: parameter_names(name) for name in chosen}
    for key in parameters:
        if key == "output_dir":
            raise RunError("give the folder with --out, not as the parameter output_dir")
        if not any(key in accepted for accepted in known.values()):
            raise RunError(
                _unknown("parameter", key, set().union(*known.values()) - {"output_dir"})
            )
    as_published = not parameters and not INSTALLED
    in_place = as_published and out is None
    out = ROOT if in_place else out or SCRATCH
    if in_place:
        _refuse_saved_changes(chosen)
    chosen.sort(key=lambda name: name not in _SLOWEST)
    as_loaded = {path: digest(path) for path in (NOTEBOOKS / f"{name}.ipynb" for name in chosen)}
    stored = {name: load(name) for name in chosen}
    jobs = [
        _job(name, stored[name], {k: v for k, v in parameters.items() if k in known[name]})
        for name in chosen
    ]
    with staging(out) as stage:
        if not in_place:
            refuse_strangers(out, [f"notebooks/{name}.ipynb" for name in chosen])
        done = execute(jobs, stage.new / "figures", stage.signals, narrate=True)
        for name, notebook in zip(chosen, done, strict=True):
            if in_place:
                keep_files(stage.new / "figures" / name, _committed(name))
                keep_images(notebook, stored[name])
            write(notebook, stage.new / "notebooks" / f"{name}.ipynb")
        results = []
        for name in sorted(chosen):
            earlier = _committed(name) if as_published else out / "figures" / name
            results += results_in(stage.new / "figures" / name, earlier)
        if in_place:
            _replace_committed(stage, as_loaded)
        else:
            publish(stage, tuple(f"figures/{name}/" for name in chosen))
    on_paper = not parameters.get("data_file")
    lines = [account(results, on_paper)]
    if in_place and any(result.redrawn for result in results):
        lines += _how_to_restore(chosen)
    return "\n".join([*lines, _where_to_look(chosen, out, in_place)])


def _refuse_saved_changes(chosen: Collection[str]) -> None:
    """A notebook would refuse to write other results to `figures/`. Say so before any is run."""
    for name in sorted(set(chosen) - {_REPORT}):
        saved = saved_parameters(name)
        published = read_paper(name).published
        changed = [key for key in published if key in saved and saved[key] != published[key]]
        if changed:
            file = f"notebooks/{name}.ipynb"
            theirs = ", ".join(f"{key} = {saved[key]}" for key in changed)
            ours = ", ".join(f"{key} = {published[key]}" for key in changed)
            lines = [
                f"figures/ holds only the published results, and this run changes "
                f"{', '.join(changed)}.",
                f"{file} was saved with {theirs}. The published results have {ours}.",
                "Put that back in its first code cell, or undo all your edits to the notebook:",
                f"    git restore {file}",
                "To run it as it is, give `residlife reproduce` another folder, with --out.",
            ]
            raise RunError("\n".join(lines))


def _committed(name: str) -> Path:
    """The folder of a notebook's published results."""
    return ROOT / EXAMPLE_REPORT if name == _REPORT else FIGURES / name


def _how_to_restore(chosen: Collection[str]) -> list[str]:
    folders = [NOTEBOOKS, FIGURES]
    if _REPORT in chosen:
        folders.append(_committed(_REPORT))
    paths = shlex.join(as_typed(folder).as_posix() for folder in folders)
    return [
        "This brings back the committed files, and undoes any edits of yours to the notebooks:",
        f"    git restore {paths}",
    ]


def _where_to_look(chosen: Sequence[str], out: Path, in_place: bool) -> str:
    places = {"Figures and tables": out / "figures", "Executed notebooks": out / "notebooks"}
    if len(chosen) == 1:
        (name,) = chosen
        places = {
            "Figures and tables": _committed(name) if in_place else out / "figures" / name,
            "Executed notebook": out / "notebooks" / f"{name}.ipynb",
        }
    if in_place and chosen != [_REPORT]:
        places["Gallery of them all"] = FIGURES / "README.md"
    lines = [f"  {what + ':':<21}{as_typed(path)}" for what, path in places.items()]
    return "\n".join(["They were written to:", *lines])


def _job(name: str, stored: NotebookNode, parameters: Mapping[str, Any]) -> Job:
    notebook = copy.deepcopy(stored)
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
