"""The reference's signatures, with each parameter's type as the source writes it.

Sphinx would evaluate the annotations, and spell NumPy's `ArrayLike` out over several lines.
"""

import ast
import inspect
import re
import textwrap
from typing import Any

from residlife import Life

#: What the source's own names for types stand for.
_ALIASES = {
    "Bracketed": "Inspected",
    "ByMode": "dict",
    "LifeOrPrediction": "Life | Prediction",
    "Lives": "Life | Prediction | ArrayLike | dict",
    "Sample": "Empirical | Inspected",
    "Seed": "int | Generator | None",
    "Source": "str | PathLike | IO | DataFrame",
    "Stresses": "ArrayLike | DataFrame",
    "StressSetting": "ArrayLike | dict | DataFrame",
    "Support": "ArrayLike | Callable | None",
    "UserFunction": "Callable",
}


def typed_signature(thing: Any) -> str:
    """The parameters of a function, a method or a life. Other classes are results, and get none."""
    if inspect.isclass(thing):
        if not issubclass(thing, Life) or inspect.isabstract(thing):
            return ""
        thing = thing.__init__
    (function,) = ast.parse(textwrap.dedent(inspect.getsource(thing))).body
    assert isinstance(function, ast.FunctionDef)
    function.args.args = [arg for arg in function.args.args if arg.arg != "self"]
    written = ast.unparse(function.args)
    return "(" + re.sub(r"\w+", lambda word: _ALIASES.get(word[0], word[0]), written) + ")"
