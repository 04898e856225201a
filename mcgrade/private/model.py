"""Write a model exercise for an instructor to start from."""

import re
from pathlib import Path

from mcgrade.exercises.catalogue import label
from mcgrade.files import save


def write_model(model: Path, folder: Path, chapter: int, name: str | None) -> Path:
    """Add the model to a folder of exercises, under any name, and return its file."""
    old_name = model.name.partition(".")[0]
    name = name or old_name
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        raise ValueError(
            f"--name must be a function's name in lower case, got {name!r}"
        )
    if not 0 <= chapter <= 99:
        raise ValueError(f"--chapter must be from 0 to 99, got {chapter}")
    if taken := next(folder.glob(f"ch[0-9][0-9]/{name}.*"), None):
        raise ValueError(f"{taken} exists: choose another --name")
    text = model.read_text("utf-8").replace(old_name, name)
    path = folder / label(chapter) / f"{name}.py"
    order = 10 * (1 + len(list(path.parent.glob("*.*"))))
    save(path, text.replace("order: 10", f"order: {order}").encode())
    return path
