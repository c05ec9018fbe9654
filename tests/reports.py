"""Making a report within the test's own process."""

import json
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import residlife as rl
from helpers import defaults
from residlife.compendium.parameters import code_cells
from residlife_tool.report import page
from residlife_tool.report.analysis import Analysis
from residlife_tool.report.settings import Settings

CASES = Path(__file__).parents[1] / "tool" / "tests" / "report_cases"


class Made(NamedTuple):
    text: str
    #: Each CSV by its name, those of the figures too, and the summary.
    files: dict


@pytest.fixture
def report(tmp_path, monkeypatch):
    """Run the notebook's cells in this process. The command's tests write the slow PDFs."""
    shown, save = [], Figure.savefig
    monkeypatch.setattr(
        Figure, "savefig", lambda self, name, **k: name.endswith("pdf") or save(self, name, **k)
    )
    monkeypatch.setattr(page, "display", lambda data, **_: shown.append(data["text/plain"]))

    def make(columns, **parameters):
        pd.DataFrame(columns).to_csv(tmp_path / "data.csv", index=False)
        paths = {"data_file": tmp_path / "data.csv", "output_dir": tmp_path}
        namespace = defaults("your_data") | paths | parameters
        for cell in code_cells("your_data")[1:]:
            exec(cell, namespace)
        out = tmp_path / "your_data"
        files = {path.stem: pd.read_csv(path) for path in out.rglob("*.csv")}
        summary = json.loads((out / "summary.json").read_bytes())
        return Made(re.sub(" +", " ", "\n".join(shown)), files | {"summary": summary})

    return make


def analysis_of(columns, **parameters):
    """What the report knows, without its page."""
    settings = Settings.read(defaults("your_data") | parameters, None)
    return Analysis(Path("units"), rl.read_lifetimes(pd.DataFrame(columns)), settings)


def case(name):
    return pd.read_csv(CASES / f"{name}.csv")


def censored(life, end, **columns):
    return {"hours": np.minimum(life, end), "failed": (life <= end).astype(int), **columns}
