"""What `residlife reproduce` says at its end: what it made, and what of that has changed."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from .agreement import changed_pixels, on_one_canvas, table_difference
from .pages import papers_label


class Result(NamedTuple):
    """A figure or a table, held against the one at the path `earlier`, which has no suffix."""

    earlier: Path
    kind: Literal["figure", "table"]
    outcome: Literal["new", "identical", "agrees", "differs"]
    difference: str = ""


def results_in(new: Path, earlier: Path) -> list[Result]:
    """Compare a notebook's new folder with its earlier one, which need not exist."""
    # A table is a CSV file, and a figure is one with a PNG beside it.
    stems = sorted(path.with_suffix("") for path in new.rglob("*.csv"))
    return [_compared(stem, earlier / stem.relative_to(new)) for stem in stems]


def _compared(new: Path, earlier: Path) -> Result:
    is_figure = Path(f"{new}.png").exists()
    kind: Literal["figure", "table"] = "figure" if is_figure else "table"
    suffixes = [".csv", ".png"] if is_figure else [".csv"]
    pairs = [(Path(f"{new}{suffix}"), Path(f"{earlier}{suffix}")) for suffix in suffixes]
    if not all(before.is_file() for _, before in pairs):
        return Result(earlier, kind, "new")
    changed = [(now, before) for now, before in pairs if now.read_bytes() != before.read_bytes()]
    for now, before in changed:
        if difference := _difference(now, before):
            return Result(earlier, kind, "differs", difference)
    return Result(earlier, kind, "agrees" if changed else "identical")


def _difference(new: Path, old: Path) -> str:
    try:
        if new.suffix == ".csv":
            return table_difference(new, old)
        pixels = changed_pixels(*on_one_canvas(new.read_bytes(), old.read_bytes())).sum()
    except (ValueError, OSError, SyntaxError):  # Pillow raises the last for a file that is no PNG
        return f"the earlier {old.name} could not be read"
    return f"its numbers agree, but {pixels:,} of its pixels have changed" if pixels else ""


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
    rounded = [result for result in results if result.outcome == "agrees"]
    if len(new) == len(results):
        return ["There were no earlier ones to compare them with."]
    folder = as_typed(Path(os.path.commonpath([result.earlier.parent for result in results])))
    if not new and not differing:
        lines = [f"All are unchanged from the ones that were in {folder}."]
    else:
        lines = [f"Compared with the ones that were in {folder}:"]
        lines += [f"  differs  {as_typed(r.earlier)}: {r.difference}" for r in differing]
        lines += [f"  is new   {as_typed(r.earlier)}" for r in new]
        lines.append(f"Unchanged: {len(results) - len(new) - len(differing)} of {len(results)}.")
    if rounded:
        lines.append(
            f"Of those, {len(rounded)} moved only past the fifth digit or by a shade of a pixel, "
            "as is usual between processors."
        )
    return lines


def _counted(results: Sequence[Result]) -> str:
    """Such as "2 figures and 1 table"."""
    kinds = [result.kind for result in results]
    counts = {kind: kinds.count(kind) for kind in ("figure", "table")}
    return " and ".join(f"{n} {kind}{'s' if n > 1 else ''}" for kind, n in counts.items() if n)


def as_typed(path: Path) -> Path:
    """From the current folder, if it lies below that."""
    here = Path.cwd()
    return path.relative_to(here) if here in path.parents else path
