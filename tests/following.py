"""What the reader's tests share: tables in short, and the options that a message prints."""

import io
import re
import shlex
import warnings

from residlife import ResidualLifeWarning
from residlife_tool.reading import read_lifetimes
from residlife_tool.reading.options import OPTIONS


def lives(frame):
    """A table in short: entry→time, + for censored, (low,high] for bounds, and ×count."""
    words = []
    for row in frame.to_dict("records"):
        low, high = row.get("interval_start"), row.get("interval_end")
        word = f"({low:g},{high:g}]" if row["event"] and low != high else f"{row['time']:g}"
        entry = f"{row['entry']:g}→" if row.get("entry") else ""
        words.append(
            entry + word + "+" * (not row["event"]) + f"×{row['count']}" * (row["count"] > 1)
        )
    return " ".join(words)


def source(text):
    return io.StringIO(text.replace(" / ", "\n"))


def quietly(file, **options):
    with warnings.catch_warnings(action="ignore", category=ResidualLifeWarning):
        return read_lifetimes(source(file) if isinstance(file, str) else file, **options)


def offered(message):
    """Each run of options that a message prints, as a shell would split it, in keywords."""
    for run in re.findall(r"""(?:--[a-z-]+[ =](?:"[^"]*"|'[^']*'|[^\s;]+) ?)+""", message):
        options, words = {}, shlex.split(re.sub(r"(--[a-z-]+)=", r"\1 ", run))
        for flag, value in zip(words[::2], words[1::2], strict=True):
            name = flag[2:].replace("-", "_")
            options[name] = [*options.get(name, ()), value] if OPTIONS[name].many else value
        yield options
