"""Computed sentences, and the numbers in them."""

import numpy as np
from IPython.display import display


def say(text: str) -> None:
    """Show a sentence whose numbers were computed."""
    display({"text/markdown": text, "text/plain": text}, raw=True)


def in_figures(number: float) -> str:
    """Four significant digits, or the whole part if that is longer. NaN is left blank."""
    if np.isnan(number):
        return ""
    return f"{number:,.0f}" if abs(number) >= 1000 else f"{number:.4g}"


def percent(share: float) -> str:
    """With two significant digits of the share or of the rest, so only all is "100%"."""
    smaller = min(share, 1 - share)
    decimals = max(0, -1 - int(np.floor(np.log10(smaller)))) if smaller > 0 else 0
    return f"{share:.{decimals}%}"


def p_value(p: float) -> str:
    """Such as "p = 0.03". Far out in a tail, the approximations behind a test mean little."""
    return "p < 0.0001" if p < 1e-4 else f"p = {p:.2g}"
