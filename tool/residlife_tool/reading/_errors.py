"""The reader's exception, and the wording that its messages and notes share."""

import re
import shlex
from collections.abc import Iterable
from itertools import accumulate


class ReadError(ValueError):
    """A file cannot be read as lifetimes. The message says where, why and what settles it.

    Examples
    --------
    >>> import io
    >>> import residlife as rl
    >>> try:
    ...     rl.read_lifetimes(io.StringIO("hours\\n120\\n-5\\n340"))
    ... except rl.ReadError as error:
    ...     print(error)
    Row 3, column "hours": "-5" is negative, which a lifetime cannot be. Correct it.
    """


def quote(text: str) -> str:
    """A cell in quotation marks, cut to one short printable line."""
    shown = "".join(c if c.isprintable() else " " for c in text[:60])
    return f'"{shown}…"' if len(text) > 60 else f'"{shown}"'


def listing(items: Iterable[object], limit: int = 12, most_words: float = 40) -> str:
    """Items as a sentence lists them: "a, b and c". Those past either limit are only counted."""
    words = list(items)
    so_far = accumulate(len(str(item).split()) for item in words[:limit])
    limit = max(sum(count <= most_words for count in so_far), 1)
    if len(words) > limit:
        words[limit:] = [f"{len(words) - limit:,} more"]
    *others, last = map(str, words or [""])
    return f"{', '.join(others)} and {last}" if others else last


def row_numbers(rows: Iterable[int]) -> str:
    """Rows as a sentence names them: "rows 3, 4 and 9"."""
    numbers = list(rows)
    return f"{'row' if len(numbers) == 1 else 'rows'} {listing(numbers, limit=5)}"


def flag(option: str, value: str | None = None) -> str:
    """An option as it is typed on the command line."""
    name = "--" + option.replace("_", "-")
    if value is None:
        return name
    if re.fullmatch(r"\w[\w.,]*", value):
        return f"{name} {value}"
    # A shell would expand some characters within double quotation marks.
    quoted = shlex.quote(value) if re.search(r'["$`\\!]', value) else f'"{value}"'
    return f"{name}{'=' if value.startswith('-') else ' '}{quoted}"
