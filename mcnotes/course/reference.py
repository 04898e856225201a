"""Write out the docstrings that book/api.md asks Sphinx for, as plain Markdown."""

import inspect
import pydoc
import re
from collections.abc import Iterator
from typing import Any

_BLOCK = re.compile(r"```\{eval-rst\}\n(.*?)```", re.DOTALL)
_DIRECTIVE = re.compile(r"^\.\. auto\w+:: (\S+)(\n +:members:(.*))?", re.MULTILINE)


def with_docstrings(page: str) -> str:
    """Replace each block of autodoc's directives with what it would show."""
    return _BLOCK.sub(lambda block: "\n\n".join(_entries_in(block[1])), page)


def _entries_in(block: str) -> Iterator[str]:
    for name, wants_members, listed in _DIRECTIVE.findall(block):
        try:
            found = pydoc.locate(name)
        except pydoc.ErrorDuringImport:
            yield f"`{name}` needs the `course` extra."
        else:
            members = re.findall(r"\w+", listed) or _members_of(found)
            yield from _entries(name, found, members if wants_members else [])


def _entries(name: str, found: Any, members: list[str]) -> Iterator[str]:
    if not inspect.ismodule(found):
        yield f"### {name}\n\n```text\n{_call(name, found)}{inspect.getdoc(found)}\n```"
    for member in members:
        value = getattr(found, member)
        # A plain value has only its type's docstring.
        if callable(value) or hasattr(value, "__get__"):
            yield from _entries(f"{name}.{member}", value, _members_of(value))


def _members_of(found: Any) -> list[str]:
    public = [x for x in dir(found) if not x.startswith("_")]
    return getattr(found, "__all__", public if inspect.isclass(found) else [])


def _call(name: str, found: Any) -> str:
    if not callable(found) or (inspect.isclass(found) and issubclass(found, Warning)):
        return ""
    parameters = inspect.signature(found).parameters.values()
    bare = [x.replace(annotation=x.empty) for x in parameters if x.name != "self"]
    return f"{name}{inspect.Signature(bare)}\n\n"
