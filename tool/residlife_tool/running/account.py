"""What `residlife reproduce` says at its end: what it made, and what of that has changed."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from residlife.compendium.agreement import difference, drawn_by, read_result

from .gallery import papers_label


class Result(NamedTuple):
    """A figure or a table, held against the one at the path `earlier`, which has no suffix."""

    earlier: Path
    kind: Literal["figure", "table"]
    outcome: Literal["new", "unchanged", "differs"]
    difference: str = ""
    #: Names both versions, if only the pixels differ and another version drew the earlier ones.
    redrawn: str = ""


def results_in(new: Path, earlier: Path) -> list[Result]:
    """Compare a notebook's new folder with its earlier one, which need not exist."""
    # A table is a CSV file, and a figure is one with a PNG beside it.
    stems = sorted(path.with_suffix("") for path in new.rglob("*.csv"))
    return [_compared(stem, earlier / stem.relative_to(new)) for stem in stems]


def _compared(stem: Path, earlier: Path) -> Result:
    new, old = read_result(stem), read_result(earlier)
    kind: Literal["figure", "table"] = "figure" if ".png" in new else "table"
    if not new.keys() - {".pdf"} <= old.keys():
        return Result(earlier, kind, "new")
    if in_numbers := difference(".csv", new[".csv"], old[".csv"]):
        return Result(earlier, kind, "differs", in_numbers)
    if kind == "figure" and (in_pixels := difference(".png", new[".png"], old[".png"])):
        words = f"its numbers agree, but {in_pixels}"
        return Result(earlier, kind, "differs", words, _versions(new[".png"], old[".png"]))
    return Result(earlier, kind, "unchanged")


def _versions(new: bytes, old: bytes) -> str:
    now, before = drawn_by(new), drawn_by(old)
    if not before or before == now:
        return ""
    return (
        f"The earlier images were drawn by {before},\n"
        f"and these by {now}. That alone can change pixels."
    )


def account(results: Sequence[Result], on_paper: bool) -> str:
    """The closing lines. On a reader's file, not `on_paper`, no result is one of the papers'."""
    made = f"Made {_counted(results)}"
    papers_own = [result for result in results if papers_label(result.earlier.name)]
    if on_paper and papers_own:
        notebooks = {result.earlier.parent for result in papers_own}
        papers = "papers" if len(notebooks) > 1 else "paper"
        made += f", among them {_counted(papers_own)} of the {papers}"
    return "\n".join(["", f"{made}.", *_changes(results)])


def _changes(results: Sequence[Result]) -> list[str]:
    new = [result for result in results if result.outcome == "new"]
    differing = [result for result in results if result.outcome == "differs"]
    if len(new) == len(results):
        return ["There were no earlier ones to compare them with."]
    folder = as_typed(Path(os.path.commonpath([result.earlier.parent for result in results])))
    if not new and not differing:
        return [f"All are unchanged from the ones that were in {folder}."]
    return [
        f"Compared with the ones that were in {folder}:",
        *(f"  differs  {as_typed(r.earlier)}: {r.difference}" for r in differing),
        *(f"  is new   {as_typed(r.earlier)}" for r in new),
        f"Unchanged: {len(results) - len(new) - len(differing)} of {len(results)}.",
        *sorted({r.redrawn for r in differing if r.redrawn}),
    ]


def _counted(results: Sequence[Result]) -> str:
    """Such as "2 figures and 1 table"."""
    kinds = [result.kind for result in results]
    counts = {kind: kinds.count(kind) for kind in ("figure", "table")}
    return " and ".join(f"{n} {kind}{'s' if n > 1 else ''}" for kind, n in counts.items() if n)


def as_typed(path: Path) -> Path:
    """From the current folder, if it lies below that."""
    here = Path.cwd()
    return path.relative_to(here) if here in path.parents else path
