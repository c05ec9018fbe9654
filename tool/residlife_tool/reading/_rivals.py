"""The doubts about a reading: each part that was only guessed, where another guess would do."""

import re

import pandas as pd

from ._codes import holds_flags, is_yes_or_no, may_be_censored, sides
from ._dates import holds_dates
from ._errors import Choice, listing
from ._headers import EXACT, WEAK, is_unit, rank, stem
from ._roles import Roles, counts_rows, holds_counts, status_rank, time_candidates, time_choices
from ._table import Column
from ._words import plain

_COUNTING = re.compile(
    r"^(number|no|n|num)\b|\b(count|qty|quantity|freq\w*|anzahl|items|weights)\b"
)
_NOT_A_LIFE = re.compile(
    r"\b(down|repair|labou?r|wait|delay|outage|warranty|diag|rated|design|nominal|expected)"
)
_ENTERING = re.compile("(?<!c)(entr[ye]|enter)|eintritt|trunc|start|begin")
_SERIAL = re.compile(r"[^\W\d]{1,4}[-_ ]?\d+")
#: A column with more values than this gets no suggestions as a status.
_MOST_CODES = 6


def raise_doubts(roles: Roles, frame: pd.DataFrame) -> None:
    """Add to the table's doubts. A part that an option or a sure header states raises none."""
    _doubt_time(roles)
    _doubt_status(roles)
    _doubt_count(roles)
    _doubt_entry(roles, frame)
    _doubt_that_all_failed(roles, frame)
    _doubt_what_a_row_is(roles, frame)


def _doubt_time(roles: Roles) -> None:
    if roles.is_guess("end") and _NOT_A_LIFE.search(plain(roles["end"].header)):
        choices = [roles.choice("end", column) for column in roles.unused() if holds_dates(column)]
        roles.table.doubt(
            f"Life may not end at {roles['end']}.", roles.choice("end"), choices, regardless=True
        )
    if not roles.is_guess("time"):
        return
    header = plain(roles["time"].header)
    sure, another_time = rank(roles["time"].header, "time"), bool(_NOT_A_LIFE.search(header))
    others = [c for c in time_candidates(roles) if not _ENTERING.search(plain(c.header))]
    if sure > WEAK and not another_time:
        timed = [c for c in others if rank(c.header, "time") > WEAK or "time" in plain(c.header)]
        rivals = time_choices(roles, timed if sure < EXACT else [])
    else:
        rivals = time_choices(roles, others)
    for stop in (column for column in others if plain(column.header) == f"{header}2"):  # As in R.
        rivals.append(roles.choice("entry", roles["time"]) | roles.choice("time", stop))
    question = f"The lifetimes may not be in {roles['time']}."
    roles.table.doubt(question, roles.choice("time"), rivals, regardless=another_time)


def _doubt_status(roles: Roles) -> None:
    # Words such as "Failed" state what they are, under any header.
    if not roles.is_guess("event") or not all(map(is_yes_or_no, roles["event"].sample)):
        return
    status, time = roles["event"], roles.columns.get("time", roles["event"])
    if stem(status.header) and stem(status.header).casefold() == stem(time.header).casefold():
        return
    sure, flags = status_rank(status), [c for c in roles.unused() if holds_flags(c)]
    rivals = [c for c in flags if sure <= WEAK or (sure < EXACT and status_rank(c))]
    # Where a file has several times, each is usually followed by its own status.
    if any(c.number == status.number - 1 and "time" in plain(c.header) for c in roles.unused()):
        rivals += [column for column in flags if column.number == time.number + 1]
    choices = [roles.choice("event", column) for column in rivals]
    roles.table.doubt(f"The status may not be in {status}.", roles.choice("event"), choices)


def _doubt_count(roles: Roles) -> None:
    if roles.is_guess("count") and rank(roles["count"].header, "count") < EXACT:
        beside_covariates = any(column.numeric for column in _unexplained(roles))
        if "id" in roles or beside_covariates or plain(roles["count"].header) not in ("n", "units"):
            question = f"Each row may be one unit, whatever {roles['count']} counts."
            roles.table.doubt(question, roles.choice("count"), [{"count": "none"}])
    elif roles.is_open("count") and not roles.tabled and "id" not in roles:
        rivals = [
            c
            for c in roles.unused()
            if _COUNTING.search(plain(c.header))
            and holds_counts(c)
            and all(map(str.isdecimal, c.sample))
        ]
        choices = [roles.choice("count", column) for column in rivals]
        roles.table.doubt("A row may stand for several units.", {"count": "none"}, choices)


def _doubt_entry(roles: Roles, frame: pd.DataFrame) -> None:
    if roles.is_open("entry") and "time" in roles:
        rivals = [
            c
            for c in roles.unused()
            if _ENTERING.search(plain(c.header)) and _mostly_below(c, frame)
        ]
        choices = [roles.choice("entry", column) for column in rivals]
        roles.table.doubt("Units may have come under observation late.", {"entry": "none"}, choices)
    elif roles.is_guess("entry") and not rank(roles["entry"].header, "entry"):
        # Under "start" and "stop", ages at entry usually include 0, and readings of a clock do not.
        between = roles.choice("start", roles["entry"]) | roles.choice("end", roles["time"])
        question = f"The lifetime may run from {roles['entry']} to {roles['time']}."
        roles.table.doubt(
            question, roles.choice("entry"), [between] * ("0" not in roles["entry"].values)
        )


def _mostly_below(column: Column, frame: pd.DataFrame) -> bool:
    """Whether a column's numbers could be ages at entry, which come before the times."""
    numbers = pd.to_numeric(pd.Series(column.sample).str.replace(",", "."), errors="coerce")
    return column.numeric and not holds_flags(column) and numbers.median() < frame["time"].median()


def _doubt_that_all_failed(roles: Roles, frame: pd.DataFrame) -> None:
    settings, columns = roles.table.settings, _unexplained(roles)
    if "mode" in roles and roles["mode"].numeric and not (settings.failed or settings.censored):
        columns.append(roles["mode"])
    if roles.modes or not (columns and roles.is_open("event") and frame["event"].all()):
        return
    choices: list[Choice] = []
    for column in sorted(columns, key=lambda c: (c.numeric, len(c.values))):
        choices += _as_survivors(roles, column) if roles.tabled else _as_status(roles, column)
        if column.numeric and len(roles.table.columns) < 4:
            choices.append({"layout": "survivors", **roles.choice("at_risk", column)})
    question = (
        f"Every unit is taken to have failed, but {listing(columns, limit=6)} may say otherwise."
    )
    roles.table.doubt(question, {"event": "none"}, choices, regardless=True)


def _doubt_what_a_row_is(roles: Roles, frame: pd.DataFrame) -> None:
    if "time" not in roles or "event" not in roles or "interval_end" in frame or roles.layout:
        return
    if "inspect" in plain(roles["time"].header):
        question = "The failures may have come at any time before their inspections."
        roles.table.doubt(question, {"layout": "rows"}, [{"layout": "once"}])
    if not roles.is_open("id") or len(frame) != len(roles.table.rows):
        return
    for column in _unexplained(roles):
        # In a log of repairs, each unit's ages rise, and end with its only censored row.
        labels = pd.Series(column.cells)
        if 1 < len(column.values) < len(labels) and not holds_flags(column):
            last = ~labels.duplicated(keep="last")
            if (last != frame["event"]).all() and not (
                frame["time"].groupby(labels).diff() < 0
            ).any():
                question = f"The rows may be the repairs of the units in {column}."
                roles.table.doubt(
                    question, {"id": "none"}, [roles.choice("id", column) | {"repeats": "gaps"}]
                )


def _as_status(roles: Roles, column: Column) -> list[Choice]:
    if not 1 < len(column.values) <= min(_MOST_CODES, max(len(column.cells) - 1, 2)):
        return []
    codes = sorted(column.values, key=lambda text: not may_be_censored(plain(text)))
    named = roles.choice("event", column)
    if sides(column) is not None:
        return [named]
    if not all(codes):
        return [named | {option: "blank"} for option in ("censored", "failed")]
    if len(codes) == 2:
        return [named | {"failed": code} for code in codes[::-1] if code.isprintable()]
    return [named | {"censored": code} for code in codes if code.isprintable()]


def _as_survivors(roles: Roles, column: Column) -> list[Choice]:
    if not column.numeric:
        return []
    total: list[Choice] = [{"total_units": column.values[0]}] if len(column.values) == 1 else []
    at_risk = roles.choice("at_risk", column)
    layouts = [at_risk | {"layout": name} for name in ("once", "cumulative")]
    return [*total, at_risk, *layouts, roles.choice("censored_count", column)]


def _unexplained(roles: Roles) -> list[Column]:
    """The columns of which neither an option nor a header says what they are."""
    columns = roles.unused()
    if roles.is_guess("group"):
        group = roles["group"]
        columns += [group] * (not rank(group.header, "group") or bool(status_rank(group)))
    return [column for column in columns if not _explains_itself(column)]


def _explains_itself(column: Column) -> bool:
    """Whether a column numbers the rows, names them B1, B2, …, or gives a unit."""
    serial = len(column.values) == len(column.cells) and all(map(_SERIAL.fullmatch, column.sample))
    return serial or counts_rows(column) or all(map(is_unit, column.sample))
