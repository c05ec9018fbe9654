"""Which column plays which part, from the options, the headers and the cells."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from residlife.reading._dates import holds_dates
from residlife.reading._errors import ReadError, flag, listing, quote
from residlife.reading._headers import EXACT, PARTIAL, WEAK, rank, stem
from residlife.reading._shapes import is_number, is_value, split_interval
from residlife.reading._status import (
    code,
    holds_flags,
    holds_status_words,
    may_be_status,
    read_status,
)
from residlife.reading._table import Column, Table
from residlife.reading._words import plain, vocabulary

_MAX_GROUPS = 20  # For a column whose header does not call it a group.
_ENDPOINTS = vocabulary("os, pfs, dfs, rfs, efs, dss, pfi, dfi, ttp")
_COVARIATES = vocabulary("sex, gender, male, female, geschlecht, sexe, sexo, smoking, marital")
_REMARKS = vocabulary(
    "comment, comments, note, notes, remark, remarks, bemerkung, kommentar, commentaire, notas"
)


@dataclass
class Roles:
    """The columns that have a part so far."""

    table: Table
    columns: dict[str, Column] = field(default_factory=dict)
    stresses: list[Column] = field(default_factory=list)
    modes: dict[str, tuple[Column, Column]] = field(default_factory=dict)  # Time and status.

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def __getitem__(self, role: str) -> Column:
        return self.columns[role]

    def unused(self) -> list[Column]:
        paired = (column for pair in self.modes.values() for column in pair)
        used = {*self.columns.values(), *self.stresses, *paired}
        return [column for column in self.table.columns if column not in used]

    def is_open(self, role: str) -> bool:
        """Whether a role is neither filled nor switched off."""
        return role not in self.columns and role not in self.table.settings.columns

    def best(
        self, name: str, test: Callable[[Column], object] = bool, least: int = WEAK
    ) -> list[Column]:
        """The unused columns that pass the test and whose headers fit the name best."""
        ranks = {column: rank(column.header, name) for column in self.unused()}
        ranks = {column: r for column, r in ranks.items() if r >= least and test(column)}
        top = max(ranks.values(), default=0)
        return [column for column, r in ranks.items() if r == top]

    def fill(self, role: str, candidates: list[Column]) -> None:
        """Give an open role to the only candidate; several are for the user to choose from."""
        if candidates and self.is_open(role):
            if len(candidates) > 1:
                raise _which(role, candidates)
            self.columns[role] = candidates[0]


def assign_roles(table: Table) -> Roles:
    """Give each part to a column."""
    roles = Roles(table)
    _take_named(roles)
    _find_modes_side_by_side(roles)
    if not roles.modes:
        _find_intervals(roles)
        _find_dates(roles)
        _find_counts_by_outcome(roles)
        roles.fill("entry", roles.best("entry", _numeric))
        _find_time(roles)
        roles.fill("mode", roles.best("mode", lambda column: column.sample))
        _find_status(roles)
    if "failure_count" not in roles:
        roles.fill("count", roles.best("count", _holds_counts))
    if roles.is_open("stress"):
        roles.stresses = roles.best("stress", _numeric)
    roles.fill("group", roles.best("group", _can_group)[:1])
    roles.fill("id", roles.best("id", lambda column: column.sample)[:1])
    _settle_the_rest(roles)
    _check_partners(roles)
    return roles


def holds_intervals(column: Column) -> bool:
    """Whether a column has cells such as "0-100"."""
    bounded = any(all(split_interval(text) or [""]) for text in column.sample)
    return bounded and column.mostly(split_interval)


def _numeric(column: Column) -> bool:
    return column.mostly(is_number)


def _counts_rows(column: Column) -> bool:
    """Whether a column merely numbers the rows."""
    head = list(column.cells[:100])
    return len(head) > 2 and any(head == [str(i + k) for i in range(len(head))] for k in (0, 1))


def _holds_counts(column: Column) -> bool:
    if rank(column.header, "count") == EXACT:
        return True
    # "Number" heads serial numbers as often as counts.
    head = [float(text) for text in column.cells[:100] if text.isdecimal()]
    rising = len(head) > 3 and head == sorted(set(head))
    return _numeric(column) and not rising and not _counts_rows(column)


def _can_group(column: Column) -> bool:
    return any(column.cells) and (
        rank(column.header, "group") == EXACT
        or len(column.values) <= min(_MAX_GROUPS, len(column.cells) - 1)
    )


def _which(role: str, candidates: list[Column]) -> ReadError:
    names = [column.name for column in candidates]
    example = names[0] if names.count(names[0]) == 1 else str(candidates[0].number)
    return ReadError(
        f"More than one column may hold the {role.replace('_', ' ')}: {listing(candidates)}. "
        f"Choose one, such as {flag(role, example)}."
    )


def _take_named(roles: Roles) -> None:
    for role, names in roles.table.settings.columns.items():
        columns = [column for name in names for column in _look_up(roles.table, role, name)]
        if role == "stress":
            roles.stresses = list(dict.fromkeys(columns))
        elif columns:
            roles.columns[role] = columns[0]
    labels = ("group", "mode", "id")
    parts: dict[Column, str] = {}
    for role, column in roles.columns.items():
        if role not in labels and parts.setdefault(column, role) != role:
            raise ReadError(
                f"{flag(parts[column])} and {flag(role)} both name {column}, "
                "which cannot play two parts."
            )
    ways = [role for role in ("time", "start", "interval_start") if role in roles]
    if len(ways) > 1:
        raise ReadError(f"{listing(map(flag, ways))} are different ways to the time. Give one.")


def _look_up(table: Table, role: str, name: str) -> list[Column]:
    """The column with a header or a number; for stresses, also a list of them with commas."""
    spellings: list[Callable[[str], str]] = [str, str.casefold, plain]
    for spell in spellings:
        found = [c for c in table.columns if spell(name) and spell(c.header) == spell(name)]
        if len(found) > 1:
            numbers = listing(column.number for column in found)
            raise ReadError(f"{flag(role, name)} fits columns {numbers}. Give the number instead.")
        if found:
            return found
    if found := [column for column in table.columns if str(column.number) == name]:
        return found
    if role == "stress" and "," in name:
        return [c for part in name.split(",") for c in _look_up(table, role, part.strip())]
    raise ReadError(
        f"{flag(role)}: there is no column {quote(name)}. The file has "
        f"{listing(table.columns, limit=30)}."
    )


def _status_rank(column: Column) -> int:
    if _COVARIATES & set(plain(column.header).split()):
        return 0
    return max(rank(column.header, "event"), rank(column.header, "censoring"))


def _find_modes_side_by_side(roles: Roles) -> None:
    """Pair columns such as turn_hours and turn_event."""
    if any(role in roles for role in ("time", "event", "start", "interval_start", "mode")):
        return
    flags = {
        stem(column.header).casefold(): column
        for column in roles.unused()
        if _status_rank(column) and not rank(column.header, "time")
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
        raise _which("time", [time for time, _ in pairs.values()])
    roles.modes = pairs


def _find_intervals(roles: Roles) -> None:
    if any(role in roles for role in ("time", "start", "end", "entry")):
        return
    named = "interval_start" in roles or "interval_end" in roles
    starts = roles.best("interval_start", lambda c: _numeric(c) and not holds_dates(c))
    ends = roles.best("interval_end", _numeric)
    if not named and not (starts and ends):
        roles.fill("time", [c for c in roles.best("time") if holds_intervals(c)])
        if not roles.best("time", _numeric, least=PARTIAL):
            roles.fill("time", [c for c in roles.unused() if holds_intervals(c)])
        return
    counted = any(
        role in roles or roles.best(role, _numeric) for role in ("count", "failure_count")
    )
    if named or counted or plain(starts[0].header) == "last inspected":
        roles.fill("interval_start", starts)
        roles.fill("interval_end", ends)
        _require_both(roles, "interval_start", "interval_end")
    elif not set(roles.best("time", _numeric, least=PARTIAL)) - {*starts, *ends}:
        low, high = starts[0].name, ends[0].name
        raise ReadError(
            f"The numbers in {starts[0]} and {ends[0]} can be read in three ways. If the lifetime "
            f"is their difference, give {flag('start', low)} {flag('end', high)}. If they are the "
            f"ages at entry and exit, give {flag('entry', low)} {flag('time', high)}. If the "
            f"failure lies between them, give {flag('interval_start', low)} "
            f"{flag('interval_end', high)}."
        )


def _require_both(roles: Roles, first: str, second: str) -> None:
    for present, absent in ((first, second), (second, first)):
        if present in roles and absent not in roles:
            raise ReadError(
                f"The {present.replace('_', ' ')} is in {roles[present]}, but no column was found "
                f"for the {absent.replace('_', ' ')}. Name it with {flag(absent)}."
            )


def _find_dates(roles: Roles) -> None:
    if (
        "time" in roles
        or "interval_start" in roles
        or roles.table.settings.columns.get("start") == []
    ):
        return
    named = "start" in roles or "end" in roles
    times = roles.best("time", lambda c: _numeric(c) and not holds_dates(c), PARTIAL)
    if times and not named:
        first, last = roles.best("start", holds_dates), roles.best("end", holds_dates)
        if first and last and first != last and rank(times[0].header, "time") < EXACT:
            raise ReadError(
                f"The lifetime may be in {times[0]} or between two dates. Give "
                f"{flag('time', times[0].name)}, or {flag('start', first[0].name)} "
                f"{flag('end', last[0].name)}."
            )
        return

    def dated(column: Column) -> bool:
        # Calendar years and spreadsheet day numbers stand for dates under a fitting header.
        years = column.mostly(lambda text: text.isdecimal() and 1800 < float(text) < 80_000)
        return holds_dates(column) or years

    def starts(column: Column) -> bool:
        return dated(column) and not rank(column.header, "end")

    roles.fill("start", roles.best("start", starts) or roles.best("entry", holds_dates))
    dates = [column for column in roles.unused() if holds_dates(column)]
    if "start" not in roles and len(dates) == (1 if "end" in roles else 2):
        roles.fill("start", [column for column in dates if starts(column)][:1])
    if "start" in roles:
        roles.fill("entry", roles.best("entry", holds_dates))
        roles.fill("last_seen", roles.best("last_seen", holds_dates))
        roles.fill("end", roles.best("end", dated) or roles.best("end", lambda c: not c.sample))
        if "last_seen" in roles and roles.is_open("end"):
            roles.columns["end"] = roles.columns.pop("last_seen")
        roles.fill("end", [column for column in roles.unused() if holds_dates(column)])
    if not named and "end" not in roles and any(map(_numeric, roles.unused())):
        roles.columns.pop("start", None)  # A lone date beside lifetimes with an unknown header.
    _require_both(roles, "start", "end")


def _find_counts_by_outcome(roles: Roles) -> None:
    """Find the columns of a table that counts failures and removals."""
    if any(role in roles for role in ("event", "count", "start")):
        return
    failures = roles.best("failure_count", _numeric)
    removals = roles.best("censored_count", _numeric)
    at_risk = roles.best("at_risk", _numeric)
    tabled = (
        any(role in roles for role in ("failure_count", "censored_count", "at_risk"))
        or "interval_start" in roles
        or ("time" in roles and holds_intervals(roles["time"]))
        or roles.table.settings.total_units
        or removals
        or at_risk
    )
    # On its own, "failures" with nothing but 0 and 1 is a status.
    counted = any(
        rank(c.header, "failure_count") == EXACT and not set(map(code, c.values)) <= {"0", "1"}
        for c in failures
    )
    has_status = set(roles.best("event", holds_flags, least=EXACT)) - set(failures)
    has_count = roles.best("count", least=EXACT)
    if (tabled or counted) and not has_status and not has_count:
        roles.fill("failure_count", failures)
    if "failure_count" in roles:
        roles.fill("censored_count", removals)
        roles.fill("at_risk", at_risk)


def _find_time(roles: Roles) -> None:
    if "start" in roles or "interval_start" in roles:
        return

    def may_be_time(column: Column) -> bool:
        return _numeric(column) and not (_status_rank(column) and holds_flags(column))

    found = roles.best("time", may_be_time, least=PARTIAL) or roles.best("time", least=EXACT)
    if "event" in roles:
        found = _with_stem(found, roles["event"])
    roles.fill("time", found or roles.best("time", may_be_time))
    if "time" in roles and plain(roles["time"].header) in ("stop", "exit"):
        roles.fill("entry", roles.best("interval_start", _numeric))


def _with_stem(candidates: list[Column], partner: Column) -> list[Column]:
    """Of several candidates, those named like their partner: os_event for os_months."""
    name = stem(partner.header).casefold()
    return [c for c in candidates if stem(c.header).casefold() == name] or candidates


def _find_status(roles: Roles) -> None:
    if not roles.is_open("event") or "failure_count" in roles:
        return
    named = [
        column
        for column in roles.unused()
        if _status_rank(column) == EXACT
        or (_status_rank(column) and (holds_flags(column) or holds_status_words(column)))
    ]
    if "time" in roles and stem(roles["time"].header):
        named = _with_stem(named, roles["time"])
    top = max(map(_status_rank, named), default=0)
    found = [column for column in named if _status_rank(column) == top]
    found = [c for c in found if holds_flags(c) or holds_status_words(c)] or found
    if len(found) > 1 and _agree(roles.table, found):
        found = found[:1]
    if not found and "mode" not in roles:
        found = [column for column in roles.unused() if holds_status_words(column)]
    roles.fill("event", found)


def _agree(table: Table, columns: list[Column]) -> bool:
    try:
        first, *others = (read_status(replace(table, notes=[]), column) for column in columns)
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
    if roles.is_open("event") and not (roles.modes or "failure_count" in roles or "mode" in roles):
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
    columns = [column for column in roles.unused() if _numeric(column)]
    columns = [column for column in columns if not holds_flags(column)] or columns
    columns = [column for column in columns if not _counts_rows(column)] or columns
    if len(roles.table.columns) == 1:
        columns = roles.table.columns
    if not columns or not roles.is_open("time"):
        raise ReadError(
            f"No column of lifetimes was found among {listing(roles.table.columns)}. Name it with "
            "--time, or two columns of dates with --start and --end. If the columns were not "
            "split rightly, give --delimiter or --header-row."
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
        and plain(column.header) not in _COVARIATES
    ]
    if len(flags) == 1 and (given or not flags[0].header):
        roles.fill("event", flags)
    elif doubtful := flags or [
        c for c in roles.unused() if _status_rank(c) == PARTIAL and _can_group(c)
    ]:
        raise ReadError(
            f"No header names a status, but {listing(doubtful)} may hold one. Give "
            f"{flag('event', doubtful[0].name)} if it tells failed from censored, or --event none "
            "if every unit failed."
        )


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
        if role in roles and needed not in roles:
            raise ReadError(f"{flag(role)} needs {flag(needed)} as well.")
    for role in ("event", "count"):
        if role in roles and "failure_count" in roles:
            raise ReadError(f"{flag(role)} and --failure-count do not go together. Give one.")
