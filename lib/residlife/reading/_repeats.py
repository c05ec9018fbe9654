"""Several rows for one unit: start–stop rows, and logs of repairs."""

import pandas as pd

from ._errors import ReadError, listing, quote
from ._headers import is_unit, rank, time_unit
from ._roles import Roles


def apply_repeats(roles: Roles, frame: pd.DataFrame) -> pd.DataFrame:
    """Chain the rows that continue a life, and take any other repeats as `--repeats` says."""
    table, way = roles.table, roles.table.settings.repeats
    if "id" not in roles or roles.tabled or _is_no_id(roles):
        if way in ("gaps", "first"):
            raise ReadError(
                f"--repeats {way} needs a row a life, and a column of units. Give --id."
            )
        return frame
    # Units may be numbered afresh in each group.
    grouped = "group" in roles and (
        not roles.is_guess("group") or rank(roles["group"].header, "group")
    )
    keys = ["id", "group"] if grouped and way is None else ["id"]
    if way == "separate" or not _repeated(frame, keys).any():
        return frame
    ordered = frame.assign(unit=frame.groupby(keys, sort=False, dropna=False).ngroup())
    ordered["unit"] = ordered["unit"].where(frame["id"].notna(), -1 - frame.index.to_series())
    ordered = ordered.sort_values(["unit", "time"], kind="stable")
    chained = _chained(roles, ordered) if "entry" in frame else ordered
    if way is not None:
        chained = _as_gaps(roles, chained) if way == "gaps" else _first(chained)
    elif chained["unit"].duplicated().any():
        units = listing(map(quote, frame["id"][_repeated(frame, keys)].unique()), limit=3)
        table.doubt(
            f"There are several rows for {units} in {roles['id']}. Each may be a life of its own, "
            "or they may give a unit's age at each of its repairs.",
            {"repeats": "separate"},
            [{"repeats": "gaps"}, {"repeats": "first"}],
            regardless=True,
        )
        return frame
    if len(chained) < len(frame) and way is None:
        joined = f"{len(frame):,} rows are joined into {len(chained):,} lives"
        table.note(f"{joined}, each row starting where the unit's last one stopped.")
    return _without_dropped(roles, chained.drop(columns="unit").sort_index().reset_index(drop=True))


def _is_no_id(roles: Roles) -> bool:
    """Whether the column taken for ids is a "unit" such as hours, or a "sample year"."""
    column = roles["id"]
    return roles.is_guess("id") and bool(
        time_unit(column.header) or all(map(is_unit, column.sample))
    )


def _without_dropped(roles: Roles, frame: pd.DataFrame) -> pd.DataFrame:
    """Take their parts from the columns that chaining dropped, and number the stresses anew."""
    stresses = roles.stress_parts()
    for name, column in (stresses | roles.columns).items():
        if name not in frame and (name in stresses or name == "group"):
            roles.table.note(f"The values in {column} change within a life, and are not used.")
            roles.columns.pop(name, None)
    kept = [name for name in stresses if name in frame]
    roles.stresses = [stresses[name] for name in kept]
    return frame.rename(columns=dict(zip(kept, roles.stress_parts(), strict=True)))


def _repeated(frame: pd.DataFrame, keys: list[str]) -> pd.Series:
    return frame.duplicated(keys) & frame["id"].notna()


def _chained(roles: Roles, rows: pd.DataFrame) -> pd.DataFrame:
    """Each run of rows that continue one another as its last row, with the first one's entry."""
    before = rows.shift()
    continues = (rows["unit"] == before["unit"]) & (rows["entry"] == before["time"])
    continues &= before["event"].eq(False) & (rows["count"] == before["count"])
    for name in [name for name in rows if name == "group" or name.startswith("stress")]:
        changes = continues & (rows[name] != before[name])
        if name.partition("_")[0] in roles.table.settings.columns:
            continues &= ~changes
        elif changes.any():
            rows = rows.drop(columns=name)
    entry = rows["entry"].groupby((~continues).cumsum()).transform("first")
    return rows.assign(entry=entry)[~continues.shift(-1, fill_value=False)]


def _as_gaps(roles: Roles, rows: pd.DataFrame) -> pd.DataFrame:
    later = rows["unit"].duplicated()
    if "interval_start" in rows or roles.modes:
        raise ReadError("--repeats gaps needs one exact time for each row.")
    if (unfailed := later.shift(-1, fill_value=False) & ~rows["event"]).any():
        raise ReadError(
            f"Row {rows['row'][unfailed].iloc[0]} is no failure, yet its unit has a later row, so "
            "--repeats gaps cannot start a new life there. Delete the row."
        )
    roles.table.note(
        "Each life runs from the unit's previous failure, which made it as good as new."
    )
    since = rows["time"].shift().where(later, 0)
    ages = rows.filter(["time", "entry"]).sub(since, axis=0).clip(lower=0)
    return rows.assign(**ages)


def _first(rows: pd.DataFrame) -> pd.DataFrame:
    """Each unit's first failure, or else its last row."""
    last = ~rows["unit"].duplicated(keep="last")
    return rows[rows["event"] | last].drop_duplicates("unit")
