"""Wherever a page sets one of the library's names as code, it links to the reference."""

import re

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

import residlife

#: Such as `predict`, `rl.predict(sample)` or `Continuous.from_mrl`.
_NAME = re.compile(r"(?:rl\.|residlife\.)?((\w+)(?:\.\w+)?)(?:\(.*\))?")
_NOT_WITHIN = (nodes.reference, addnodes.pending_xref, nodes.title, addnodes.desc_signature)


def link_names(app: Sphinx, page: nodes.document) -> None:
    """Sphinx leaves a name as it was if the reference has no entry for it."""
    for code in list(page.findall(nodes.literal)):
        name = _NAME.fullmatch(code.astext())
        if name and name[2] in residlife.__all__ and not isinstance(code.parent, _NOT_WITHIN):
            target = f"residlife.{name[1]}"
            link = addnodes.pending_xref(refdomain="py", reftype="obj", reftarget=target)
            code.parent.replace(code, link)
            link += code
