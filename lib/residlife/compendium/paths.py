"""Where the notebooks and their data are, in a checkout or in an installed wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
INSTALLED = (_PACKAGE / "_bundled").is_dir()
ROOT = _PACKAGE / "_bundled" if INSTALLED else _PACKAGE.parents[1]
NOTEBOOKS, DATA, FIGURES = ROOT / "notebooks", ROOT / "data", ROOT / "figures"

#: Where a run goes that must not replace the committed results, relative to the caller's folder.
SCRATCH = Path("residlife-out")
#: The folder, inside a run's output folder, that holds its files until they are complete.
STAGING = ".residlife-staging"
#: A notebook leaves one among the results from a reader's file.
IGNORE_FILE = ".gitignore"
#: Set by the runner and the tests: the folder that stands in for `figures/`.
FIGURES_VARIABLE = "RESIDLIFE_FIGURES"


def essays() -> list[str]:
    """The names of the notebooks that `make reproduce` runs, in order: the papers', then ours."""
    return sorted(path.stem for path in (DATA / "papers").glob("*.toml"))


def paper_notebooks() -> list[str]:
    """Those that rebuild a paper, and so have printed values to compare with."""
    return [name for name in essays() if (DATA / "printed" / f"{name}.csv").exists()]


def data_path(data_file: str | Path) -> Path:
    """A reader's file. A kernel starts in `notebooks/`, but JupyterLab shows the whole checkout."""
    path = Path(data_file).expanduser()
    from_root = not path.exists() and Path.cwd().resolve() == NOTEBOOKS and (ROOT / path).exists()
    return ROOT / path if from_root else path
