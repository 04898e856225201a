"""Write a Gradescope autograder.

The layout follows https://gradescope-autograders.readthedocs.io/en/latest/specs/.
"""

import importlib.metadata
import importlib.resources
import io
import json
import zipfile
from dataclasses import asdict
from pathlib import Path

from mcgrade.files import save
from mcgrade.workers.settings import Settings, within

VISIBILITIES = ("visible", "hidden", "after_due_date", "after_published")
MINUTES = 10
# This much address space keeps all the processes within Gradescope's 768 MB in use.
MEMORY = 800

_PREAMBLE = """\
#!/usr/bin/env bash
set -euo pipefail
# To try this on your own machine, set AUTOGRADER to a folder laid out the same way.
root=$(cd "${AUTOGRADER:-/autograder}" && pwd)
"""

_SETUP = """
# Ubuntu 22.04 has Python 3.10, and its python3.11 is only a release candidate.
supported='import sys, ensurepip; sys.exit(sys.version_info < (3, 11, 0, "final"))'
for python in python3 python3.13 python3.12 python3.11 ""; do
    "$python" -c "$supported" 2>/dev/null && break
done
if [ -n "$python" ]; then
    "$python" -m venv "$root/venv"
else
    if ! python3 -m pip --version >/dev/null 2>&1; then
        apt-get update
        DEBIAN_FRONTEND=noninteractive apt-get install -y python3-pip
    fi
    python3 -m pip install --target "$root/uv" uv
    UV_PYTHON_INSTALL_DIR="$root/python" \\
        "$root/uv/bin/uv" venv --python 3.12 --seed "$root/venv"
fi
"$root/venv/bin/python" -m pip install -r "$root/source/requirements.txt"
"""

_RUN = """
export PYTHONPATH="$root/source" OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
exec "$root/venv/bin/python" -P -m mcgrade.classroom.autograder "$root"
"""


def write_zip(path: Path, settings: Settings, visibility: str, minutes: float) -> None:
    """Write the autograder, with a copy of the grader and the course in it."""
    if path.exists():
        raise ValueError(f"{path} exists: choose another name")
    within("minutes", minutes, 0.1, 40)
    catalogue, name = settings.catalogue, settings.catalogue.course.name
    needs = [x for x in importlib.metadata.requires(name) or [] if ";" not in x]
    orders = {
        "settings": asdict(settings) | {"folder": ""},
        "private": catalogue.is_private,
        "visibility": visibility,
        "minutes": minutes,
    }
    texts = {
        "setup.sh": _PREAMBLE + _SETUP,
        "run_autograder": _PREAMBLE + _RUN,
        # Students have the last two, and may import them.
        "requirements.txt": "\n".join([*needs, "matplotlib", "pandas", ""]),
        "settings.json": json.dumps(orders),
    }
    grader, course = (
        Path(str(importlib.resources.files(x))) for x in ("mcgrade", name)
    )
    files = {
        file.relative_to(package.parent): file
        for package in (grader, course)
        for file in package.rglob("*.*")
        if file.is_file()
        and file.suffix not in (".pyc", ".ipynb")
        and not file.is_relative_to(catalogue.course.exercises)
    }
    # The course's own exercises must lie where its package looks for them.
    home = Path("exercises")
    if not catalogue.is_private:
        home = catalogue.folder.relative_to(course.resolve().parent)
    for chapter in settings.chapters:
        for x in catalogue.load(chapter):
            files[home / x.path.relative_to(catalogue.folder)] = x.path
    packed = io.BytesIO()
    with zipfile.ZipFile(
        packed, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False
    ) as z:
        for script, text in texts.items():
            info = zipfile.ZipInfo(script)
            info.create_system = 3  # Unix, or the mode below is ignored
            info.external_attr = (0o100755 if text[:2] == "#!" else 0o100644) << 16
            z.writestr(info, text)
        for inside, file in sorted(files.items()):
            z.write(file, inside)
    save(path, packed.getvalue())
