"""The `residlife` command. It imports the heavy libraries only once it has work to do."""

import argparse
import ast
import io
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from residlife import __version__
from residlife.compendium.errors import RunError

from .reading.options import OPTIONS


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    # A path may not fit a redirected output's encoding.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    options = _parser().parse_args(arguments)
    # nbformat imports jsonschema, which spends up to ten seconds building this optional parser of
    # web addresses if JupyterLab has installed it. No notebook needs it, so mark it as absent.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    try:
        print(options.run(options))
    except (RunError, OSError) as error:
        print(f"residlife: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("residlife: interrupted", file=sys.stderr)
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "residlife", description="How much longer will it last, given that it has lasted this long?"
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    about = "run the notebooks and regenerate their figures and tables"
    reproduce = commands.add_parser("reproduce", help=about, description=about, allow_abbrev=False)
    reproduce.set_defaults(run=_reproduce)
    add = reproduce.add_argument
    add("notebooks", nargs="*", metavar="NOTEBOOK", help="a name or a number (default: all six)")
    add(
        "-p",
        "--parameter",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a parameter, such as -p seed 7 or -p sizes '[10, 50]'; may be repeated",
    )
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="folder for the results (default: the checkout; with parameters, or without a "
        "checkout, ./residlife-out)",
    )

    about = "write a residual-life report on a file of lifetimes"
    report = commands.add_parser("report", help=about, description=about, allow_abbrev=False)
    report.set_defaults(run=_report)
    add = report.add_argument
    add(
        "file",
        type=Path,
        metavar="FILE",
        help="CSV, TSV, xlsx or a plain list, perhaps zipped or gzipped; - is standard input",
    )
    add("--out", type=Path, metavar="DIR", help="folder for the report (default: ./<file>_report)")
    add = report.add_argument_group("what to estimate").add_argument
    lists: dict[str, Any] = {"type": _numbers, "nargs": "+", "action": "extend"}
    add(
        "--period",
        type=float,
        metavar="TIME",
        help="forecast the failures in this much more use (default: a tenth of the oldest age)",
    )
    add("--warranty", type=float, metavar="AGE", help="forecast only claims: failures by this age")
    add("--shape", type=float, help="a Weibull shape known from experience, as the only model")
    add(
        "--wears-out",
        action="store_true",
        default=None,
        help="you know that the failure rate will not fall below its value at the oldest age",
    )
    add(
        "--ages",
        **lists,
        metavar="AGE",
        help="ages for the table (default: round ages in the data)",
    )
    add("--alpha", **lists, help="quantile levels of residual life (default: 0.5, the median)")
    add("--confidence-level", type=float, metavar="LEVEL", help="of the intervals (default: 0.95)")
    add("--horizon", type=float, metavar="AGE", help="count life only up to this age in the mean")
    add("--change-age", type=float, metavar="AGE", help="test for a turn in the mean at this age")
    add(
        "--use-stress",
        **lists,
        metavar="STRESS",
        help="stress in normal use, one value a stress column",
    )
    add(
        "--stress-scale",
        nargs="+",
        action="extend",
        choices=["linear", "log", "arrhenius"],
        help="one a stress column (default: arrhenius for a temperature, otherwise linear)",
    )
    add(
        "--temperature-unit",
        choices=["celsius", "kelvin", "fahrenheit"],
        help="for the Arrhenius scale, where the header does not say",
    )
    add("--unit", help="name of the time unit, for the labels")
    add("--seed", type=int, help="for the resampling (default: 1)")
    add = report.add_argument_group(
        "how to read the file (a column is a header, a number, or none)"
    ).add_argument
    for name, option in OPTIONS.items():
        takes: dict[str, Any] = {"action": "append" if option.many else "store", "metavar": "VALUE"}
        if option.switch:
            takes = {"action": "store_true", "default": None}
        add(f"--{name.replace('_', '-')}", help=option.help, **takes)
    return parser


def _numbers(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number") from None


def _reproduce(options: argparse.Namespace) -> str:
    from .running.reproduce import reproduce

    parameters = {name: _value(name, text) for name, text in options.parameter}
    return reproduce(options.notebooks, parameters, options.out)


def _value(name: str, text: str) -> Any:
    """A Python literal where the text is one, and otherwise the text."""
    try:
        value = text if name == "data_file" else ast.literal_eval(text)
    except (ValueError, SyntaxError):
        return text
    return list(value) if isinstance(value, tuple) else value


def _report(options: argparse.Namespace) -> str:
    from .running.reporting import write_report

    given = {name: value for name, value in vars(options).items() if value is not None}
    for name in {"ages", "alpha", "use_stress"} & set(given):
        given[name] = [number for part in given[name] for number in part]
    reading = {name: given.pop(name) for name in OPTIONS if name in given}
    for name in ("run", "file", "out"):
        given.pop(name, None)
    page, summary = write_report(options.file, options.out, given | {"read_options": reading})
    for doubt in summary["doubts"]:
        lines = map(_printable, doubt.split("\n"))  # its choices have a line each
        print("residlife: doubt:", "\n".join(lines), file=sys.stderr)
    return "\n".join([*map(_printable, summary["text"]), f"Wrote {page}"])


def _printable(line: str) -> str:
    """A file's labels must not act on the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", line)
