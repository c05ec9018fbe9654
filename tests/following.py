"""What the reader's tests share: tables in short, and the options that a message prints."""

import io
import re
import shlex
import warnings

from residlife import ResidualLifeWarning
from residlife_tool.reading import ReadError, read_lifetimes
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
    """The options on each line of a message's choices, as a shell would split it, in keywords."""
    for run in re.findall(r"""(?m)^  ((?:--[a-z-]+[ =](?:"[^"]*"|'[^']*'|\S+) ?)+)""", message):
        options, words = {}, shlex.split(re.sub(r"(--[a-z-]+)=", r"\1 ", run))
        for flag, value in zip(words[::2], words[1::2], strict=True):
            name = flag[2:].replace("-", "_")
            options[name] = [*options.get(name, ()), value] if OPTIONS[name].many else value
        yield options


def said(file, **options):
    """The stop, or else the doubts."""
    try:
        return "\n".join(quietly(file, **options).attrs["doubts"])
    except ReadError as stop:
        return str(stop)


def by_following(file, message, **given):
    """What the file gives under each of a message's choices, and of any question that one leads to.

    Every choice must be readable, and must settle the question.
    """
    found = []
    assert len(given) < 9, "the questions go round"
    for options in offered(message):
        try:
            frame = quietly(file, **given | options)
        except ReadError as stop:
            assert str(stop) != message and not given.items() >= options.items(), options
            further = by_following(file, str(stop), **given | options)
            assert further, f"{options} cannot be read"
            found += further
            continue
        assert message not in frame.attrs["doubts"], options
        found.append(lives(frame))
        found += by_following(file, "\n".join(frame.attrs["doubts"]), **given | options)
    return found


def outcome(file, **options):
    """The lifetimes or "stop", and then any message's first words and its choices."""
    try:
        frame = quietly(file, **options)
        found, messages = lives(frame) + " with modes" * ("mode" in frame), frame.attrs["doubts"]
    except ReadError as stop:
        found, messages = "stop", [str(stop)]
    parts = [found]
    for opening, *choices in (message.split("\n  ") for message in messages):
        parts.append(" ".join(opening.split()[:5]) + "…")
        parts += sorted(re.split(r" \(| gives | leads ", choice)[0] for choice in choices)
    return parts
