"""Looking for columns that count failures and survivors, in place of a status."""

import re

from ._codes import code, holds_flags
from ._errors import Choice
from ._headers import EXACT, is_cumulative, rank, time_unit
from ._roles import Roles, counts_rows, holds_intervals, statuses
from ._table import Column
from ._words import plain

_FAILURES = re.compile(r"\b(failures|deaths|events|failed|dead|cracked|ausfalle)\b")
_TESTED = re.compile(r"((number|no|n|qty|of|units|items) )*(tested|inspected|examined|fired)")
_ON_TEST = re.compile(
    r"((number|no|n|of|total|units|items|on|in|under|test|sample|size|population|fleet) ?)+"
)
_SURVIVING = re.compile(r"\b(survivors|surviving|alive|still running|units remaining|lx)\b")


def find_counts_by_outcome(roles: Roles) -> None:
    """Find the columns of a table that counts failures and removals."""
    if any(role in roles for role in ("event", "count", "start")) or len(roles.table.columns) == 1:
        return
    _find_layout_of_counts(roles)
    if roles.layout == "once" and "at_risk" not in roles:
        return  # Each row is one unit, with a status.
    failures = roles.numbers("failure_count")
    removals = roles.numbers("censored_count")
    at_risk = roles.numbers("at_risk")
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
    if (
        roles.layout is None
        and roles.is_guess("censored_count")
        and _dwindles(roles["censored_count"])
    ):
        question = f"The numbers in {roles['censored_count']} may be the units left at each time."
        left: Choice = {"layout": "survivors", **roles.choice("at_risk", roles["censored_count"])}
        roles.table.doubt(question, roles.choice("censored_count"), [left])
    if roles.is_guess("failure_count") and "censored_count" in roles:
        _doubt_flags(roles, roles["failure_count"], roles["censored_count"])


def _doubt_flags(roles: Roles, failed: Column, censored: Column) -> None:
    """Taken as counts, two columns of 0 and 1 lose the units that have 0 in both."""
    flags = {*failed.values, *censored.values} == {"0", "1"}
    if flags and ((failed.cells == "0") & (censored.cells == "0")).any():
        question = f"Each row may be one unit, with its status in {failed}."
        roles.table.doubt(question, roles.choice("failure_count"), [roles.choice("event", failed)])


def _find_layout_of_counts(roles: Roles) -> None:
    """Tell running totals and single inspections by their headers, and find their columns."""
    columns = roles.unused() + ([roles["failure_count"]] if "failure_count" in roles else [])
    counts = [
        c
        for c in columns
        if c.numeric
        and not re.search("%|percent|prob", c.header.lower())
        and not time_unit(c.header)
    ]
    failures = [column for column in counts if _FAILURES.search(plain(column.header))]
    totals = [c for c in failures if is_cumulative(c.header) and not counts_rows(c)]
    tested = [column for column in counts if _TESTED.fullmatch(plain(column.header))]
    surviving = [column for column in counts if _dwindles(column)]
    if roles.layout is None and not set(statuses(roles)) - set(failures):
        unsettled = roles.is_open("at_risk") and not roles.table.settings.total_units
        if totals and totals == failures:
            roles.layout = "survivors" if surviving else "cumulative"
        elif failures and tested and unsettled and not holds_flags(tested[0]):
            roles.layout = "once"
            rivals = [{"layout": "rows"} | roles.choice("at_risk", tested[0])]
            rivals += [{"total_units": tested[0].values[0]}] * (len(tested[0].values) == 1)
            rivals.append({"layout": "cumulative"})
            question = "The same units may have been inspected again and again."
            roles.table.doubt(question, {"layout": "once"}, rivals)
        elif (
            surviving
            and roles.is_open("at_risk")
            and not any("fail" in plain(c.header) for c in columns)
            and not failures
        ):
            roles.layout = "survivors"
    if roles.layout in ("cumulative", "once"):
        on_test = [
            c
            for c in counts
            if _ON_TEST.fullmatch(plain(c.header)) and "test no" not in plain(c.header)
        ]
        roles.fill("at_risk", tested or on_test)
        one_group = not (roles.best("group") or roles.best("stress"))
        varies = roles.is_guess("at_risk") and len(roles["at_risk"].values) > 1 and one_group
        if roles.layout == "cumulative" and varies:
            question = (
                f"The numbers in {roles['at_risk']} may be those left after each row's failures."
            )
            at_risk = roles.choice("at_risk")
            roles.table.doubt(question, at_risk, [at_risk | {"layout": "survivors"}])
    if roles.layout in ("cumulative", "survivors") or (
        roles.layout == "once" and "at_risk" in roles
    ):
        roles.fill("failure_count", totals or failures)
    if roles.layout == "survivors":
        roles.fill("at_risk", surviving)
        roles.fill("censored_count", roles.numbers("censored_count"))


def _dwindles(column: Column) -> bool:
    """Whether a column is headed as survivors, and falls at first as their number would."""
    if not _SURVIVING.search(plain(column.header)) or holds_flags(column):
        return False
    head = [int(re.sub(r"\D", "", text)[:18] or 0) for text in column.cells[:3]]
    return head == sorted(head, reverse=True)
