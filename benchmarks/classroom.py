"""Time `mcnotes grade` on a made-up Canvas download, and watch its memory.

    python -m benchmarks.classroom --students 200 --chapters 5 6

Each student hands in a zip of their whole course folder. Its answers are drawn from the
outside answers, and each is wrong with the chance `--wrong`.
"""

import argparse
import io
import json
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

import numpy as np
import psutil

from benchmarks import outside
from mcgrade.answers import file_name
from mcgrade.folder import start
from mcnotes.course import catalogue
from mcnotes.course.definition import COURSE


def write_download(
    scratch: Path, students: int, chapters: list[int], wrong: float
) -> dict[str, dict[str, str]]:
    """Write download.zip, and return the status that each answer deserves, by id."""
    start(COURSE, home := scratch / "my-course")
    files = {x.relative_to(scratch): x.read_bytes() for x in home.rglob("*.*")}
    rng, answers, deserved = np.random.default_rng(0), outside.answers(), {}
    with zipfile.ZipFile(scratch / "download.zip", "w") as download:
        for number in range(1001, 1001 + students):
            theirs, deserved[str(number)] = dict(files), {}
            for x in (x for chapter in chapters for x in catalogue.coding(chapter)):
                right = rng.random() >= wrong
                fit = [a for a in answers if (a.exercise, a.right) == (x.name, right)]
                code = fit[rng.integers(len(fit))].code
                theirs[Path(home.name, file_name(x.chapter))] += f"\n{code}".encode()
                deserved[str(number)][x.name] = "passed" if right else "wrong"
            packed = io.BytesIO()
            with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
                for path, data in theirs.items():
                    archive.writestr(path.as_posix(), data)
            download.writestr(f"student{number}_{number}_5_work.zip", packed.getvalue())
    return deserved


def peak_megabytes(command: list[str], folder: Path) -> float:
    """Run a command, and return the most memory that its processes held together."""
    process, peak = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL), 0
    while process.poll() is None:
        try:
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(x.memory_full_info().pss for x in family))
        except psutil.Error:  # A process ended in mid-count.
            pass
        time.sleep(0.5)
    return peak / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--students", type=int, default=200)
    parser.add_argument("--chapters", type=int, nargs="+", default=[5, 6])
    parser.add_argument("--wrong", type=float, default=0.3)
    options = parser.parse_args()
    command = [sys.executable, "-m", "mcnotes", "grade", "download.zip"]
    command += ["--csv", "grades.csv", "--chapters", *map(str, options.chapters)]
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        deserved = write_download(
            scratch, options.students, options.chapters, options.wrong
        )
        began = time.perf_counter()
        peak = peak_megabytes(command, scratch)
        seconds = time.perf_counter() - began
        journal = json.loads((scratch / "grades.journal.json").read_bytes())
    right = sum(x["status"] == deserved[x["id"]] for x in journal["students"].values())
    print(
        f"{options.students} students: {seconds:.0f} s, a peak of {peak:.0f} MB, "
        f"{right} graded as they deserve"
    )


if __name__ == "__main__":
    main()
