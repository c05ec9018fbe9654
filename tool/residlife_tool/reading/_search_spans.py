"""Looking for two columns that give each time: the bounds of an interval, or dates."""

from ._codes import sides
from ._dates import holds_dates
from ._errors import Question, ReadError, flag
from ._headers import EXACT, PARTIAL, WEAK, rank
from ._roles import Roles, holds_intervals, statuses
from ._table import Column
from ._words import plain


def find_intervals(roles: Roles) -> None:
    """Find the bounds of the failures, in two columns or in cells such as "0-100"."""
    if any(role in roles for role in ("time", "start", "end", "entry")):
        return
    starts = roles.best("interval_start", lambda c: c.numeric and not holds_dates(c))
    ends = roles.numbers("interval_end")
    if (
        "interval_start" in roles
        or "interval_end" in roles
        or (starts and ends and _are_bounds(roles, starts[0], ends[0]))
    ):
        roles.fill("interval_start", starts)
        roles.fill("interval_end", ends)
        _require_both(roles, "interval_start", "interval_end")
    elif not (starts and ends):
        roles.fill("time", [c for c in roles.best("time") if holds_intervals(c)])
        # Beside a status and some sort of time, such cells are a covariate's classes.
        if not roles.numbers("time", least=WEAK if statuses(roles) else PARTIAL):
            roles.fill("time", [c for c in roles.unused() if holds_intervals(c)])


def _are_bounds(roles: Roles, low: Column, high: Column) -> bool:
    """Whether failures lie between two columns of numbers. Ask or doubt if that is unclear."""
    header, status = plain(low.header), statuses(roles)
    if header.startswith("last inspected") or any(sides(column) is not None for column in status):
        return True
    counted = any(role in roles or roles.numbers(role) for role in ("count", "failure_count"))
    if not counted and set(roles.numbers("time", least=PARTIAL)) - {low, high}:
        return False
    if header.startswith(("lower", "interval")) or (counted and not status):
        return True
    question = (
        f"The numbers in {low} and {high} can be read in three ways: the failure lies between "
        "them, or the lifetime is their difference, or they are the ages at entry and exit."
    )
    ways = [("interval_start", "interval_end"), ("start", "end"), ("entry", "time")]
    choices = [roles.choice(first, low) | roles.choice(second, high) for first, second in ways]
    if not counted:
        raise Question(question, choices)
    roles.table.doubt(question, choices[0], choices[1:])
    return True


def find_dates(roles: Roles) -> None:
    """Find the dates, or day numbers, between which each life ran."""
    if (
        "time" in roles
        or "interval_start" in roles
        or roles.table.settings.columns.get("start") == []
    ):
        return
    named = "start" in roles or "end" in roles
    times = roles.best("time", lambda c: c.numeric and not holds_dates(c), PARTIAL)
    if times and not named:
        first, last = roles.best("start", holds_dates), roles.best("end", holds_dates)
        if first and last and first != last and rank(times[0].header, "time") < EXACT:
            between = roles.choice("start", first[0]) | roles.choice("end", last[0])
            question = f"The lifetime may be in {times[0]} or between two dates."
            raise Question(question, [roles.choice("time", times[0]), between])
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
        roles.fill(
            "last_seen",
            roles.best("last_seen", holds_dates if holds_dates(roles["start"]) else dated),
        )
        roles.fill("end", roles.best("end", dated) or roles.best("end", lambda c: not c.sample))
        if "last_seen" in roles and roles.is_open("end"):
            roles.columns["end"] = roles.columns.pop("last_seen")
        roles.fill("end", [column for column in roles.unused() if holds_dates(column)])
    if not named and "end" not in roles and any(column.numeric for column in roles.unused()):
        roles.columns.pop("start", None)  # A lone date beside lifetimes with an unknown header.
    _require_both(roles, "start", "end")


def _require_both(roles: Roles, first: str, second: str) -> None:
    for present, absent in ((first, second), (second, first)):
        if present in roles and absent not in roles:
            raise ReadError(
                f"The {present.replace('_', ' ')} is in {roles[present]}, but no column was found "
                f"for the {absent.replace('_', ' ')}. Name it with {flag(absent)}."
            )
