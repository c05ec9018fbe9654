"""`residlife reproduce`: run the papers' notebooks, and replace their results only on success."""

import difflib
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from tqdm import tqdm

from .pages import audit_page, gallery_page
from .parameters import parameter_names
from .paths import FIGURES, INSTALLED, ROOT, SCRATCH, paper_notebooks
from .publishing import RunError, files_in, move, publish, refuse_strangers, staging
from .running import execute, load, write

#: Run only when named, to refresh the outputs that it stores for the example file.
_REPORT = "your_data"


def reproduce(names: Sequence[str], parameters: Mapping[str, Any], out: Path | None) -> Path:
    """Run the named notebooks, or all, and return the folder that holds their results."""
    chosen = list(dict.fromkeys(map(_find, names))) or paper_notebooks()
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
    if not in_place:
        refuse_strangers(out, [f"notebooks/{name}.ipynb" for name in chosen])
    # Staged below figures/, a notebook refuses to run with any but the published parameters.
    with staging(FIGURES if in_place else out) as stage:
        progress = tqdm(chosen, unit="notebook")
        for name in progress:
            progress.set_description(name)
            notebook = load(name)
            if parameters.get("data_file"):
                notebook.cells = [
                    c for c in notebook.cells if "paper" not in c.metadata.get("tags", ())
                ]
            own = {key: value for key, value in parameters.items() if key in known[name]}
            write(
                execute(name, notebook, own, stage / "figures"),
                stage / "notebooks" / f"{name}.ipynb",
            )
        if in_place:
            _replace_committed(stage)
        else:
            publish(stage, out, tuple(f"figures/{name}/" for name in chosen))
    return out


def _replace_committed(stage: Path) -> None:
    move(
        stage, ROOT, [name for name in files_in(stage) if not name.startswith(f"figures/{_REPORT}")]
    )
    if all((FIGURES / name / "claims.csv").exists() for name in paper_notebooks()):
        (ROOT / "docs" / "audit.md").write_bytes(audit_page().encode())
        (FIGURES / "README.md").write_bytes(gallery_page().encode())


def _find(text: str) -> str:
    """A notebook by its name, its file, its number, or its name without the number."""
    wanted = Path(text).name.removesuffix(".ipynb").lower()
    if wanted == _REPORT:
        return wanted
    for name in paper_notebooks():
        if wanted in (name, name[:2], name[1], name[3:]):
            return name
    raise RunError(_unknown("notebook", text, paper_notebooks()))


def _unknown(kind: str, text: str, choices: Collection[str]) -> str:
    close = difflib.get_close_matches(text, choices, 1)
    hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(sorted(choices))}"
    return f"there is no {kind} {text!r}; {hint}"
