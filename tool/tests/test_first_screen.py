"""On files of every kind, the first screen agrees with itself."""

import re
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import residlife as rl
from helpers import defaults
from residlife_tool.report import answers, cautions
from residlife_tool.report.analysis import Analysis
from residlife_tool.report.settings import Settings
from residlife_tool.report.summary import summary

LIVES = "median_life", "b10_life"


@st.composite
def files(draw):
    """Groups that may differ in scale or in shape, with or without modes, stresses and looks."""
    rng, parts = np.random.default_rng(draw(st.integers(0, 999))), []
    stressed, kind = draw(st.booleans()), draw(st.sampled_from(["times", "modes", "looks"]))
    for name in "ABC"[: draw(st.integers(1, 3))]:
        n, shape = draw(st.sampled_from([9, 30, 150])), draw(st.sampled_from([2, 0.8, 3.5]))
        volts = np.arange(n) % 3 if stressed else np.zeros(n)
        life = rng.weibull(shape, n) * draw(st.sampled_from([1000, 1600, 30_000])) * 0.4**volts
        parts.append(pd.DataFrame({"life": life, "supplier": name, "voltage": volts + 1}))
    units, end = pd.concat(parts), draw(st.sampled_from([300, 1200, 4000]))
    life = units.pop("life")
    failed = life <= end
    if kind == "looks":
        units["lower"] = np.minimum(life // (end / 4) * (end / 4), end)
        units["upper"] = (units["lower"] + end / 4).where(failed)
    else:
        units["hours"], units["failed"] = life.clip(upper=end).round(1) + 0.1, failed.astype(int)
    if kind == "modes":
        units["mode"] = np.where(failed, rng.choice(["seal", "shaft"], len(units)), "")
    return units if stressed else units.drop(columns="voltage")


def within_limits(found, key="estimate"):
    figures = [found[name] for name in ("low", key, "high") if found[name] is not None]
    return figures == sorted(figures)


@pytest.mark.filterwarnings("ignore::residlife.ResidualLifeWarning")
@settings(derandomize=True, deadline=None, max_examples=40, database=None)
@given(files())
def test_verdicts_estimates_and_totals_agree(units):
    table = rl.read_lifetimes(units)
    analysis = Analysis(Path("units"), table, Settings.read(defaults("your_data"), None))
    said = answers.answers(analysis)
    data = summary(analysis, said, cautions.about_file(analysis))
    parts, lives_shown = data["groups"], data["at_use_stress"] or data["groups"]

    for each in (data, *parts, *data["at_use_stress"]):
        assert all(within_limits(each[name]) for name in LIVES if each[name])
        assert not each.get("forecast") or within_limits(each["forecast"], "median")
        assert not each.get("burn_in") or within_limits(each["burn_in"], "age")
    for figures in re.findall(r"([\d,.]+)\D{0,8} \(([\d,.]+) to ([\d,.]+)", " ".join(data["text"])):
        estimate, low, high = (float(figure.replace(",", "")) for figure in figures)
        assert low <= estimate <= high

    for key in ("units", "failed", "running") if parts else ():
        assert sum(part[key] for part in parts) == data[key]
    for key in ("units", "expected") if parts and data["forecast"] else ():
        total = sum(part["forecast"][key] for part in parts if part["forecast"])
        assert total == approx(data["forecast"][key])

    if forecast := analysis.fleet.forecast():
        spares = analysis.fleet.forecast(replace=True)
        assert spares.median >= forecast.median and spares.high >= forecast.high

    if verdict := said.get("Do the groups differ?"):
        outlasting = {
            (one["group"], other["group"])
            for one, other in permutations(lives_shown, 2)
            for name in LIVES
            if (one[name]["low"] or 0) > (other[name]["high"] or np.inf)
        }
        assert not outlasting or verdict.short in ("Yes", "Perhaps")
        if worse := re.search(
            r"ages, supplier (.) fails more often than supplier (.),", verdict.details[0]
        ):
            assert worse.groups() not in outlasting
    assert len({study["median_life"]["basis"] for study in data["at_use_stress"]} - {"unknown"}) < 2
