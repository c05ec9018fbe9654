"""The report's output. All text is escaped here, so labels from a file stay text."""

import io
import json
import re
from base64 import b64encode
from collections.abc import Collection, Iterable, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any

import matplotlib.image
import pandas as pd
from IPython.display import display

from residlife.compendium.digests import show_digest
from residlife.compendium.saving import save_figure, save_table

from ..running.workbook import write_workbook
from .figures.canvas import Canvas
from .verdicts import Answer
from .wording import (
    DIRECTION_MARKS,
    END_ISOLATE,
    ISOLATE,
    RIGHT_TO_LEFT,
    ROWS_SHOWN,
    STAR,
    bracketed,
    counted,
)

#: A table's cell is a text, or an estimate and its limits.
Cell = str | tuple[str, str]
#: A label that was set apart, or any other run of right-to-left words.
_OWN_DIRECTION = re.compile(
    f"{ISOLATE}[^{END_ISOLATE}]*{END_ISOLATE}|{RIGHT_TO_LEFT}+(?: +{RIGHT_TO_LEFT}+)*"
)


class Page:
    """Shows text, tables and figures in the notebook, and saves files in `folder`."""

    def __init__(self, folder: Path, sections: bool, digests: bool) -> None:
        self._folder, self._sections, self._digests = folder, sections, digests
        self._tables: dict[str, pd.DataFrame] = {}
        (folder / "figures").mkdir(exist_ok=True)

    def section(self, title: str) -> None:
        """A main heading, unless the notebook has its own."""
        if self._sections:
            key = "-".join(re.findall("[a-z]+", title.lower()))
            _show(f'<h2 id="{key}">{_text(title)}</h2>', title)

    def heading(self, text: str) -> None:
        _show(f"<h3>{_text(text)}</h3>", text)

    def paragraph(self, text: str, lead: str = "", kind: str = "") -> None:
        """A paragraph, which `lead` opens in bold. Its `kind` may be "caution" or "note"."""
        opening = f"<strong>{_text(lead)}</strong> " if lead else ""
        style = f' class="{kind}"' if kind else ""
        _show(f"<p{style}>{opening}{_text(text)}</p>", f"{lead} {text}".strip())

    def bullets(self, items: Sequence[str]) -> None:
        if items:
            html = "".join(f"<li>{_text(item)}</li>" for item in items)
            _show(f"<ul>{html}</ul>", "\n".join(items))

    def cautions(self, items: Sequence[str]) -> None:
        if items:
            html = "".join(f"<p>{_text(item)}</p>" for item in items)
            html = f'<div class="caution"><strong>Caution</strong>{html}</div>'
            _show(html, "\n".join(f"Caution: {item}" for item in items))

    def answers(self, answers: Mapping[str, Answer]) -> None:
        """Questions, each with its answer in large type."""
        html = ""
        for question, (short, aside, details) in answers.items():
            html += f"<dt>{_text(question)}</dt><dd><strong>{_text(short)}</strong>"
            html += _text(bracketed("", aside))
            html += "".join(f" <small>{_text(line)}</small>" for line in details) + "</dd>"
        plain = "\n".join(answer.line(question) for question, answer in answers.items())
        _show(f'<dl class="answers">{html}</dl>', plain)

    def table(
        self, rows: Iterable[Mapping[str, Cell]], words: Collection[str] = (), fold: str = ""
    ) -> None:
        """Its first column and those named in `words` are set flush left. `fold` hides it."""
        table = pd.DataFrame(list(rows)).fillna("–")

        def row(tag: str, cells: Iterable[Cell]) -> str:
            styles = (' class="words"' * (name in words) for name in table.columns)
            pairs = zip(styles, map(_cell, cells), strict=True)
            return "<tr>" + "".join(f"<{tag}{s}>{cell}</{tag}>" for s, cell in pairs) + "</tr>"

        body = "".join(row("td", cells) for cells in table.to_numpy())
        html = f"<table><thead>{row('th', table.columns)}</thead><tbody>{body}</tbody></table>"
        plain = table.map(lambda cell: cell if isinstance(cell, str) else bracketed(*cell))
        if any(isinstance(cell, tuple) and cell[0].endswith("*") for cell in table.to_numpy().flat):
            html += f"<small>{STAR}</small>"
        html = f'<div class="table">{html}</div>'
        if fold:
            html = f"<details><summary>{_text(fold)}</summary>{html}</details>"
        _show(html, fold or plain.to_string(index=False))

    def long_table(self, rows: Iterable[Mapping[str, Cell]], words: Collection[str] = ()) -> None:
        """A table whose later rows are a click away."""
        rows = list(rows)
        self.table(rows[:ROWS_SHOWN], words)
        if rest := rows[ROWS_SHOWN:]:
            self.table(rest, words, fold=f"Show {counted(len(rest), 'more row')}")

    def figure(self, name: str, canvas: Canvas, shown: bool = True) -> None:
        """Save a figure whole, and show its panels one by one, so that a phone can stack them."""
        stem = self._folder / "figures" / name
        save_figure(canvas.figure, stem)
        if self._digests:
            show_digest(stem)
        if not shown:
            return
        for description, pixels in canvas.cut(matplotlib.image.imread(f"{stem}.png")):
            matplotlib.image.imsave(png := io.BytesIO(), pixels, metadata={"Software": ""})
            data = {"image/png": b64encode(png.getvalue()).decode(), "text/plain": description}
            display(data, metadata={"image/png": {"alt": description, "width": 470}}, raw=True)
        if canvas.key:
            self.paragraph(f"{'; '.join(canvas.key)}.", "In the figure:", "note")

    def save(self, name: str, table: pd.DataFrame) -> None:
        save_table(table, self._folder / name, 12)
        self._tables[name] = table
        if self._digests:
            show_digest(self._folder / name)

    def save_workbook(self, name: str) -> None:
        """The tables saved so far."""
        if self._tables:
            write_workbook(self._tables, self._folder / f"{name}.xlsx")

    def save_json(self, name: str, data: Mapping[str, Any]) -> None:
        text = json.dumps(data, indent=1, allow_nan=False)
        (self._folder / f"{name}.json").write_bytes(f"{text}\n".encode())


def _cell(cell: Cell) -> str:
    main, aside = (cell, "") if isinstance(cell, str) else cell
    return _text(main) + (f" <small>({_text(aside)})</small>" if aside else "")


def _text(text: str) -> str:
    """Escape for HTML, and set dollar signs and backslashes apart so Jupyter sees no formula."""
    html = _OWN_DIRECTION.sub(r"<bdi>\g<0></bdi>", escape(text))
    html = re.sub(DIRECTION_MARKS, "", html)
    return html.replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def _show(html: str, plain: str) -> None:
    display({"text/html": html, "text/plain": plain}, raw=True)
