"""The report's output. All text is escaped here, so labels from a file stay text."""

from collections.abc import Iterable
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from ..compendium.book import show_figure
from ..compendium.saving import save_table
from . import DOUBT


def number(value: float, digits: int = 3) -> str:
    """A number for reading: a few significant digits, and all those of a long whole number."""
    if not np.isfinite(value):
        return "–" if np.isnan(value) else "∞"
    if 10 ** (digits - 1) <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value:,.{digits}g}"


def rough(value: float) -> float:
    """A model's answer, cut to the three digits that it can hope to have."""
    return float(f"{value:.3g}")


def limits(low: float, high: float) -> str:
    """An interval in words."""
    if np.isinf(high):
        return f"at least {number(low)}" if low > 0 else "too few units"
    return "–" if np.isnan(low + high) else f"{number(low)} to {number(high)}"


def p_value(p: float) -> str:
    """A p-value in a sentence."""
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"


def quantile_name(alpha: float) -> str:
    """What the report calls a quantile."""
    return "median" if alpha == 0.5 else f"{100 * alpha:g}% quantile"


class Page:
    """Shows text, tables and figures in the notebook, and saves files in `folder`."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        (folder / "figures").mkdir(exist_ok=True)

    def heading(self, text: str, level: int = 3) -> None:
        _show(f"<h{level}>{_text(text)}</h{level}>", text)

    def paragraph(self, text: str, lead: str = "", caution: bool = False) -> None:
        """A paragraph, which `lead` opens in bold."""
        opening = f"<strong>{_text(lead)}.</strong> " if lead else ""
        style = ' class="caution"' if caution else ""
        _show(f"<p{style}>{opening}{_text(text)}</p>", f"{lead}. {text}" if lead else text)

    def doubt(self, text: str) -> None:
        """One of the reader's doubts."""
        html = f'<p class="caution"><strong>Check this.</strong> {_text(text)}</p>'
        display({"text/html": html, "text/plain": text}, metadata={DOUBT: True}, raw=True)

    def bullets(self, items: Iterable[str]) -> None:
        items = list(items)
        _show(
            "<ul>" + "".join(f"<li>{_text(item)}</li>" for item in items) + "</ul>",
            "\n".join(items),
        )

    def table(self, rows: Any) -> None:
        table = pd.DataFrame(rows).map(lambda v: v if isinstance(v, str) else number(v))
        head = "".join(f"<th>{_text(name)}</th>" for name in table.columns)
        body = "".join(
            "<tr>" + "".join(f"<td>{_text(cell)}</td>" for cell in row) + "</tr>"
            for row in table.itertuples(index=False)
        )
        html = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
        _show(html, table.to_string(index=False))

    def figure(self, name: str, figure: Figure, description: str) -> None:
        show_figure(figure, self._folder / "figures" / name, description)

    def save(self, name: str, table: pd.DataFrame) -> None:
        save_table(table, self._folder / name, digits=12)


def _text(text: Any) -> str:
    """Escape for HTML, and set dollar signs and backslashes apart so Jupyter sees no formula."""
    return escape(str(text)).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def _show(html: str, plain: str) -> None:
    display({"text/html": html, "text/plain": plain}, raw=True)
