"""Sphinx extension: in the reference, link `integrate` to that function's entry.

Docstrings write parameters and public names alike in single backticks.
"""

import re

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

NAME_OR_CALL = re.compile(r"(?:mc\.|mcnotes\.)?([\w.]+)(?:\(.*\))?")


def link_names(app: Sphinx, doctree: nodes.document, page: str) -> None:
    signatures = doctree.findall(addnodes.desc_signature)
    entries = {name for signature in signatures for name in signature["ids"]}
    for code in list(doctree.findall(nodes.literal)):
        match = NAME_OR_CALL.fullmatch(code.astext())
        if not match or isinstance(code.parent, nodes.reference):
            continue
        name, around = match[1], _signatures_around(code)
        if name in {own for signature in around for own in _own_names(signature)}:
            continue
        # A bare `cost` or `times` may belong to any class, so members are not tried.
        modules = [signature["module"] for signature in around] + ["mcnotes"]
        if found := [x for module in modules if (x := f"{module}.{name}") in entries]:
            link = nodes.reference("", "", code.deepcopy(), refid=found[0])
            code.replace_self(link)


def _signatures_around(node: nodes.Element) -> list[addnodes.desc_signature]:
    """Return the signature of the entry that holds a node, then its class's."""
    signatures = []
    while node := node.parent:
        if isinstance(node, addnodes.desc):
            signatures.append(node.next_node(addnodes.desc_signature))
    return signatures


def _own_names(signature: addnodes.desc_signature) -> list[str]:
    """Return an entry's name, and those of its parameters and attributes."""
    parameters = signature.findall(addnodes.desc_sig_name)
    fields = signature.parent.findall(addnodes.literal_strong)
    return [signature["fullname"], *(x.astext() for x in (*parameters, *fields))]


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", link_names)
