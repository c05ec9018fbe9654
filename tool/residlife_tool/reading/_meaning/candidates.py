"""The generator of readings: for each part in turn, every way in which the columns may fill it."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from .._cells.columns import Column
from .._headers import names_a_time, rank, stem, worded
from .._settings import CODES
from .._shapes import is_value
from .._words import plain
from . import wide
from .codes import YES, code, code_choices, meanings, sides
from .kinds import can_group, has_gaps, holds_dates, sizes, status_rank
from .reading import Candidate, Choice, Reading, as_stresses

Candidates = Iterator[Candidate]
Step = Callable[[Reading], Candidates]
_REMARKS = "^(comments?|notes?|remarks?|bemerkung|kommentar|commentaire|notas)$"
_PAIRS = {
    "bounds": ("interval_start", "interval_end"),
    "dates": ("start", "end"),
    "difference": ("start", "end"),
    "ages": ("entry", "time"),
}


def _each(r: Reading, kind: str, role: str, **more: str) -> Candidates:
    return (r.candidate(kind, **{role: column}, **more) for column in r.free_for(role))


def _optional(role: str, wanted: Callable[[Reading], object]) -> Step:
    """The step that gives a role to any column, or to none."""

    def step(r: Reading) -> Candidates:
        if r.is_open(role) and wanted(r):
            yield r.candidate(f"no_{role}", **{role: "none"})
            yield from _each(r, role, role)

    return step


def _times(r: Reading) -> Candidates:
    """A wide layout, one column, two that span each life, or a time and status for each mode."""
    named = {"time", "start", "end", "interval_start", "interval_end"} & set(r.columns)
    for name, find in wide.LAYOUTS.items():
        if r.layout in (None, name) and not (named or r.tabled) and (columns := tuple(find(r))):
            yield Candidate(
                name, replace(r, layout=name, spread=columns), columns, {"layout": name}
            )
    if r.layout not in wide.LAYOUTS:
        varied = sorted(r.free_for("time"), key=_least_like_a_time)
        found = (*(r.candidate("time", time=column) for column in varied), *_pairs(r), *_modes(r))
        yield from (candidate for candidate in found if named <= set(candidate.choice))
        yield from _each(r, "no_end", "start", end="none") if named <= {"start"} else ()


def _least_like_a_time(column: Column) -> tuple[bool, int]:
    """The order among equals: an age is mostly a covariate, and lifetimes are varied."""
    return plain(column.header) == "age", -len(column.sample)


def _pairs(r: Reading) -> Candidates:
    """A first column that is named, headed or dated goes with any second; others with the next."""
    for kind, (first, second) in _PAIRS.items():
        if kind == "ages" and (first in r or second in r):
            continue  # The entry has a step of its own.
        seconds = {column.number: column for column in r.free_for(second)}
        for low in r.free_for(first):
            leads = first in r or names_a_time(low.header) or low.fact(holds_dates)
            for high in seconds.values() if leads else [seconds.get(low.number + 1)]:
                if high and high is not low:
                    yield r.candidate(kind, **{first: low, second: high})


def _modes(r: Reading) -> Candidates:
    """Pairs of columns such as turn_hours and turn_event."""
    times = {stem(c.header): c for c in r.unused if rank(c.header, "time")}
    statuses = (c for c in r.unused if status_rank(c) and not rank(c.header, "time"))
    flags = {stem(column.header).casefold(): column for column in statuses}
    parts: Choice = {}
    for name in (name for name in times if name and name.casefold() in flags):
        parts |= {f"time:{name}": times[name], f"event:{name}": flags[name.casefold()]}
    if len(parts) > 2 and r.is_open("mode") and "event" not in r:
        yield r.candidate("modes", **parts)._replace(choice={"layout": "rows"})


def _outcomes(r: Reading) -> Candidates:
    """A status, no status, or the numbers of failures or of units left."""
    if r.modes or r.layout == "suspensions":
        return
    tabled = r.tabled or r.layout == "cumulative" or "censored_count" in r or "at_risk" in r
    if "event" in r or not tabled:
        yield from _each(r, "event", "event")
        for candidate in _each(r, "reversed", "event") if "event" not in r else ():
            if yes := [text for text in candidate.columns[0].sample[:2] if code(text) in YES]:
                yield candidate._replace(choice=candidate.choice | {"censored": yes})
    if "event" not in r and not tabled:
        mode = r.statuses and r.candidate("by_mode", event=r["mode"], mode=r["mode"])
        yield mode._replace(reading=r) if mode else r.candidate("no_event", event="none")
        if "time" in r and not (mode or r.table.settings.given & {"event", *CODES}):
            yield from _run_outs(r)
    if not ("event" in r or "count" in r or "start" in r or r.spread):
        yield from _each(r, "failures", "failure_count")
        if "failure_count" not in r and (r.layout == "survivors" or not (r.layout or tabled)):
            yield from _each(r, "units_left", "at_risk", layout="survivors")


def _run_outs(r: Reading) -> Candidates:
    """No status, but the units at the last time outlasted the test."""
    times = r["time"]
    if not np.isnan(times.fact(sizes)).all():
        last = times.trial.cells[np.nanargmax(times.fact(sizes))]
        yield Candidate("run_outs", r, (times,), {"event": "none", "censored": [last]})


def _layouts(r: Reading) -> Candidates:
    """Whether a row is about its own time, its own units or all times so far; and how many."""
    if r.tabled and not (r.layout in wide.LAYOUTS or (r.layout and "at_risk" in r)):
        for name in [r.layout] if r.layout else ["rows", "once", "cumulative", "survivors"]:
            if name in ("rows", "cumulative") and "at_risk" not in r:
                yield r.candidate(name, at_risk="none", layout=name)
            yield from _each(r, name, "at_risk", layout=name)
        if not r.table.settings.given & {"layout", "at_risk", "total_units", "censored_count"}:
            yield from _each(r, "hidden", "censored_count") if "censored_count" not in r else ()
            for candidate in _each(r, "total", "at_risk"):
                yield candidate._replace(choice={"total_units": candidate.columns[0].cells[0]})
    elif "event" in r and "time" in r and not r.layout:
        yield from (r.candidate(name, layout=name) for name in ("rows", "once"))


#: These parts compete for columns.
PARTS: tuple[Step, ...] = (
    _times,
    _optional("last_seen", lambda r: "start" in r),
    _optional("mode", lambda r: not r.modes),
    _outcomes,
    _optional("censored_count", lambda r: r.tabled),
    _layouts,
    _optional("count", lambda r: not r.tabled),
    _optional("entry", lambda r: not r.modes),
)


def codes(r: Reading) -> Candidates:
    """The meanings that the status's codes are found to have, and any others."""
    seen: list[object] = []
    for choice in code_choices(r) if r.statuses else ():
        table = replace(r.table, settings=replace(r.table.settings, **choice))
        other = replace(r, table=table) if seen else r
        if (meant := [(meanings(other, c), sides(other, c)) for c in r.statuses]) not in seen:
            yield Candidate("other_codes" if seen else "codes", other, r.statuses, choice)
            seen.append(meant)


def with_labels(r: Reading) -> Reading:
    """Stresses, groups and ids change no lifetime, and so go by headers to the spare columns."""

    def fill(role: str, test: Callable[[Column], object]) -> Reading:
        """Give a role to the column whose header names it most surely, or else to the first."""
        found = [] if role in r.table.settings.given else list(filter(test, r.unused))
        best = max(found, key=lambda column: rank(column.header, role), default=None)
        return replace(r, columns={**r.columns, role: best}) if best else r

    if r.is_open("stress"):
        found = [c for c in r.unused if rank(c.header, "stress") and c.numeric]
        for column in list(filter(has_gaps, found)):
            r.table.note(f"There are gaps in {column}, so it is not taken for a stress.")
            found.remove(column)
        r = replace(r, columns={**r.columns, **as_stresses(found)})
    r = fill("group", lambda column: rank(column.header, "group") and can_group(column))
    r = fill("id", lambda column: rank(column.header, "id") and column.sample)
    # CDISC files stack their endpoints, which must not be pooled.
    r = fill("group", lambda c: plain(c.header) == "paramcd" and len(c.values) > 1)
    spare = len(r.unused) <= 2 and sum(map(_repeats_labels, r.unused)) == 1
    return fill("group", _repeats_labels) if spare and "group" not in r else r


def _repeats_labels(column: Column) -> bool:
    words = can_group(column) and len(column.values) > 1 and not column.mostly(is_value)
    return words and not worded(column.header, _REMARKS) and "" not in column.values


def units(r: Reading) -> Candidates:
    """Each row a life of its own, or several rows to a unit, which may have passed for a group."""
    if not (r.repeats or r.tabled or r.spread):
        yield Candidate("lives", r, (), {"repeats": "separate"} if "id" in r else {"id": "none"})
        group = [r["group"]] if "group" in r and not rank(r["group"].header, "group") else []
        for column in r.free_for("id") + group * r.is_open("id"):
            yield from (r.candidate(name, id=column, repeats=name) for name in ("gaps", "first"))


#: The time is asked about first, and then the status: its column, and what its codes mean.
ASKED_IN_ORDER = (*PARTS[:4], codes, *PARTS[4:], units)
