"""Run the README's example of the library, from the top of the checkout, and save its plot."""

import re
from pathlib import Path
from typing import Any

import matplotlib

matplotlib.use("agg")
(example,) = re.findall(r"```python\n(.*?)```", Path("README.md").read_text("utf-8"), re.S)
names: dict[str, Any] = {}
with matplotlib.rc_context({"figure.figsize": (6.4, 4)}):
    exec(example, names)
names["ax"].figure.savefig("docs/trial_plot.png", dpi=130, metadata={"Software": None})
