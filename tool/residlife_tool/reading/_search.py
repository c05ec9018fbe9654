"""Which column plays which part, from the headers and the cells."""

from dataclasses import replace

import numpy as np

from ._codes import code, holds_flags, holds_status_words, may_be_status
from ._errors import Question, ReadError, flag, listing
from ._headers import EXACT, PARTIAL, names_a_group, rank, stem
from ._roles import (
    COVARIATES,
    Roles,
    counts_rows,
    holds_counts,
    status_rank,
    take_named,
    which,
    wide_layouts,
)
from ._search_counts import find_counts_by_outcome
from ._search_spans import find_dates, find_intervals
from ._shapes import is_value
from ._status import read_status
from ._table import Column, Table
from ._words import MISSING, plain, vocabulary

_MAX_GROUPS = 20  # For a column whose header does not call it a group.
_ENDPOINTS = vocabulary("os, pfs, dfs, rfs, efs, dss, pfi, dfi, ttp")
_REMARKS = vocabulary(
    "comment, comments, note, notes, remark, remarks, bemerkung, kommentar, commentaire, notas"
)


def assign_roles(roles: Roles) -> None:
    """Give each of the remaining parts to a column."""
    take_named(roles)
    _find_modes_side_by_side(roles)
    if not roles.modes:
        find_intervals(roles)
        find_dates(roles)
        find_counts_by_outcome(roles)
        roles.fill("entry", roles.numbers("entry"))
        _find_time(roles)
        roles.fill("mode", roles.best("mode", lambda column: column.sample))
        _find_status(roles)
    if not roles.tabled:
        roles.fill("count", roles.best("count", holds_counts))
    if roles.is_open("stress"):
        roles.stresses = roles.numbers("stress")
        for column in [
            c for c in roles.stresses if any(plain(text) in MISSING for text in c.values)
        ]:
            roles.table.note(f"There are gaps in {column}, so it is not taken for a stress.")
            roles.stresses.remove(column)
    roles.fill("group", roles.best("group", _can_group)[:1])
    roles.fill("id", roles.best("id", lambda column: column.sample)[:1])
    _settle_the_rest(roles)
    _check_partners(roles)


def _can_group(column: Column) -> bool:
    return any(column.cells) and (
        rank(column.header, "group") == EXACT
        or len(column.values) <= min(_MAX_GROUPS, len(column.cells) - 1)
    )


def _find_modes_side_by_side(roles: Roles) -> None:
    """Pair columns such as turn_hours and turn_event."""
    if any(role in roles for role in ("time", "event", "start", "interval_start", "mode")):
        return
    flags = {
        stem(column.header).casefold(): column
        for column in roles.unused()
        if status_rank(column) and not rank(column.header, "time")
    }
    pairs = {
        name: (column, flags[name.casefold()])
        for column in roles.unused()
        if rank(column.header, "time") and (name := stem(column.header))
        if name.casefold() in flags
    }
    if len(pairs) < 2 or not roles.is_open("mode") or roles.best("time", least=EXACT):
        return
    if _ENDPOINTS & set(map(plain, pairs)):  # Clinical endpoints overlap and do not compete.
        raise which(roles, "time", [time for time, _ in pairs.values()])
    roles.modes = pairs
    if roles.layout is None and all(map(names_a_group, pairs)):
        question = f"{listing(pairs)} are taken for failure modes of one unit. They may be groups."
        rivals = [roles.choice("time", time) for time, _ in pairs.values()]
        roles.table.doubt(question, {"layout": "rows"}, rivals)


def _find_time(roles: Roles) -> None:
    if "start" in roles or "interval_start" in roles:
        return

    def may_be_time(column: Column) -> bool:
        return column.numeric and not (status_rank(column) and holds_flags(column))

    found = roles.best("time", may_be_time, least=PARTIAL) or roles.best("time", least=EXACT)
    if "event" in roles:
        found = _with_stem(found, roles["event"])
    roles.fill("time", found or roles.best("time", may_be_time))
    if "time" in roles and plain(roles["time"].header) in ("stop", "exit"):
        roles.fill("entry", roles.numbers("interval_start"))


def _with_stem(candidates: list[Column], partner: Column) -> list[Column]:
    """Of several candidates, those named like their partner: os_event for os_months."""
    name = stem(partner.header).casefold()
    return [c for c in candidates if stem(c.header).casefold() == name] or candidates


def _find_status(roles: Roles) -> None:
    if not roles.is_open("event") or roles.tabled:
        return
    named = [
        column
        for column in roles.unused()
        if status_rank(column) == EXACT
        or (status_rank(column) and (holds_flags(column) or holds_status_words(column)))
    ]
    if "time" in roles and stem(roles["time"].header):
        named = _with_stem(named, roles["time"])
    top = max(map(status_rank, named), default=0)
    found = [column for column in named if status_rank(column) == top]
    found = [c for c in found if holds_flags(c) or holds_status_words(c)] or found
    if len(found) > 1 and _agree(roles.table, found):
        found = found[:1]
    if not found and "mode" not in roles:
        found = [column for column in roles.unused() if holds_status_words(column)]
    roles.fill("event", found)


def _agree(table: Table, columns: list[Column]) -> bool:
    try:
        first, *others = (
            read_status(replace(table, notes=[], doubts=[]), column) for column in columns
        )
    except ReadError:
        return False
    return all(np.array_equal(first, other) for other in others)


def _settle_the_rest(roles: Roles) -> None:
    """Use the cells of the columns whose headers say nothing, or ask about them."""
    timed = roles.modes or any(role in roles for role in ("time", "start", "interval_start"))
    if not timed:
        _guess_time(roles)
    for column in roles.unused():
        # CDISC files stack their endpoints, which must not be pooled.
        stacked = plain(column.header) == "paramcd" and len(column.values) > 1
        if stacked and "group" not in roles.table.settings.columns:
            roles.columns["group"] = column
    if roles.is_open("event") and not (roles.modes or roles.tabled or "mode" in roles):
        _guess_status(roles)
    labels = [
        column
        for column in roles.unused()
        if _can_group(column) and len(column.values) > 1 and not column.mostly(is_value)
        if plain(column.header) not in _REMARKS and "" not in column.values
    ]
    if len(labels) == 1 and len(roles.unused()) <= 2:
        roles.fill("group", labels)


def _guess_time(roles: Roles) -> None:
    columns = [column for column in roles.unused() if column.numeric]
    columns = [column for column in columns if not holds_flags(column)] or columns
    columns = [column for column in columns if not counts_rows(column)] or columns
    if len(roles.table.columns) == 1:
        columns = roles.table.columns
    if not columns or not roles.is_open("time"):
        raise Question(
            f"No column of lifetimes was found among {listing(roles.table.columns)}. Name it with "
            "--time, or two columns of dates with --start and --end. If the columns were not "
            "split rightly, give --delimiter or --header-row.",
            wide_layouts(roles.table),
        )
    roles.fill("time", columns)


def _guess_status(roles: Roles) -> None:
    """Never let every unit pass as failed while a column may say otherwise."""
    settings = roles.table.settings
    given = {code(text) for text in settings.failed + settings.censored}
    flags = [
        column
        for column in roles.unused()
        if (may_be_status(column) or given & set(map(code, column.sample)))
        and plain(column.header) not in COVARIATES
    ]
    if len(flags) == 1 and (given or not flags[0].header):
        roles.fill("event", flags)
    elif doubtful := flags or [
        c for c in roles.unused() if status_rank(c) == PARTIAL and _can_group(c)
    ]:
        question = f"No header names a status, but {listing(doubtful)} may hold one."
        beside = roles["time"].number if "time" in roles else 0
        nearest = sorted(doubtful, key=lambda column: abs(column.number - beside - 0.1))
        choices = [roles.choice("event", column) for column in nearest[:19]]
        raise Question(question, [*choices, {"event": "none"}])


def _check_partners(roles: Roles) -> None:
    """Refuse columns that the layout of the file would leave unread."""
    for role, needed in (
        ("censored_count", "failure_count"),
        ("at_risk", "failure_count"),
        ("last_seen", "start"),
        ("end", "start"),
        ("interval_end", "interval_start"),
        ("interval_start", "interval_end"),
    ):
        if (
            role in roles
            and needed not in roles
            and not (needed == "failure_count" and roles.tabled)
        ):
            raise ReadError(f"{flag(role)} needs {flag(needed)} as well.")
    needs = {
        "cumulative": ["failure_count"],
        "once": ["failure_count", "at_risk"] if roles.tabled or "event" not in roles else [],
        "survivors": ["at_risk"],
    }
    for needed in needs.get(roles.layout or "", ()):
        if needed not in roles:
            raise ReadError(f"--layout {roles.layout} needs {flag(needed)} as well.")
    for role in ("event", "count"):
        if role in roles and "failure_count" in roles:
            raise ReadError(f"{flag(role)} and --failure-count do not go together. Give one.")
