"""Every rule of the reader has a name, a reason, and a case that goes otherwise without it."""

import tomllib
from pathlib import Path

import pytest

from following import outcome
from residlife_tool.reading._meaning import weighing
from residlife_tool.reading._meaning.rules.rule import Rules

CASES = tomllib.loads(Path(__file__).with_name("reader_rules.toml").read_text(encoding="utf-8"))
#: Each rule, with the name of the table that holds it.
RULES = [
    (table, rule)
    for table in ("VETOES", "EVIDENCE", "ALARMS")
    for rule in getattr(weighing, table).all
]


def test_rules_and_cases_have_the_same_names():
    assert sorted(rule.name for _, rule in RULES) == sorted(CASES)


@pytest.mark.parametrize(("table", "rule"), RULES, ids=[rule.name for _, rule in RULES])
def test_a_rules_case_holds_with_it_and_fails_without_it(table, rule, monkeypatch):
    case = CASES[rule.name]
    assert outcome(case["file"], **case.get("options", {})) == case["gives"]
    others = Rules(other for other in getattr(weighing, table).all if other is not rule)
    monkeypatch.setattr(weighing, table, others)
    assert outcome(case["file"], **case.get("options", {})) != case["gives"]
