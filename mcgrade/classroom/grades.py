"""The instructor's files: the CSV, the feedback, and the journal behind both."""

import contextlib
import csv
import hashlib
import io
import itertools
import json
from pathlib import Path
from typing import Any

from mcgrade import reports
from mcgrade.exercises.catalogue import label
from mcgrade.exercises.exercise import CodingExercise
from mcgrade.files import save
from mcgrade.gradebooks.download import Download, Student
from mcgrade.gradebooks.gradebook import Entered
from mcgrade.gradebooks.sheet import as_text
from mcgrade.submissions.submission import Submission
from mcgrade.workers.notes import note_on
from mcgrade.workers.settings import Settings

FORMAT = 1


class Grades:
    """Grades saved after every student, so that an interrupted batch can resume.

    Attributes
    ----------
    paths : list of Path
        Everything that is written, or was by an earlier run.
    set_aside : dict
        The new name of each file that the instructor had edited.
    """

    def __init__(self, table: Path, settings: Settings, *, resume: bool) -> None:
        self.table = table
        self.journal = table.with_name(f"{table.stem}.journal.json")
        self.feedback = table.with_name(f"{table.stem}-feedback")
        self.paths = [self.table, self.journal, self.feedback]
        self.set_aside: dict[Path, Path] = {}
        self.students: dict[str, dict[str, Any]] = {}
        self._exercises, self._partial = settings.exercises(), settings.partial
        self.possible = sum(x.points for x in self._exercises)
        self._terms = {
            "format": FORMAT,
            "seed": settings.seed,
            "points": {x.name: x.points for x in self._exercises},
        }
        self._written: dict[str, str] = {}
        self._is_edited = False
        # To correct one's own exercise is a reason to grade everybody again.
        private = (x.path.read_bytes() for x in self._exercises if x.is_private)
        self._own_exercises = b"".join(private)
        if resume and self.journal.exists():
            self._resume()
        elif taken := [path for path in self.paths if path.exists()]:
            advice = ", or add --resume to go on with it" * self.journal.exists()
            raise ValueError(f"{taken[0]} exists: choose another --csv{advice}")

    def enrol(self, download: Download) -> None:
        """Carry earlier grades over to the names that the students have now."""
        if self._is_edited:
            self._move_aside(self.table)
        earlier, kept = self.students, {}
        by_id = {x["id"]: name for name, x in earlier.items() if x.get("id")}
        for student in download.students:
            # The first release made a row of each entry, under the entry's own name.
            entries = (x.removesuffix(".zip") for x in student.entries)
            names = [by_id.get(student.label.id), *entries] if download.system else []
            former = [x for x in dict.fromkeys([*names, student.name]) if x in earlier]
            former = [
                x for x in former if earlier[x].get("id", "") in ("", student.label.id)
            ]
            for name in former:
                entry = earlier.pop(name) | _identity(student)
                if name != student.name:
                    with contextlib.suppress(OSError):
                        (self.feedback / f"{name}.txt").rename(
                            self.feedback_of(student)
                        )
                kept[student.name] = entry
        for name, entry in earlier.items():
            kept[f"{name} ({entry.get('id')})" if name in kept else name] = entry
        self.students = kept
        if kept:
            self._save()

    def has(self, student: Student, submission: Submission) -> bool:
        """Tell whether this very submission already has its grade."""
        entry = self.students.get(student.name, {})
        if entry.get("digest") != self._digest(submission):
            return False
        if "slips" in entry:
            return entry["partial"] == self._partial or not entry["slips"]
        # The first release looked for no slips, and overlooked some answers.
        statuses = {entry["status"][name] for name in submission.origins}
        return not (
            "not started" in statuses or (self._partial and "wrong" in statuses)
        )

    def record(
        self, student: Student, submission: Submission, results: reports.Results
    ) -> None:
        """Save one student's grade and feedback."""
        note = note_on(submission, results)
        text = reports.feedback(
            student.name, note, results, submission.origins, self._partial
        )
        save(self.feedback_of(student), text.encode(errors="replace"))
        self.students[student.name] = _identity(student) | {
            "digest": self._digest(submission),
            "note": note,
            "status": {x.name: result.status for x, result in results.items()},
            "slips": [x.name for x, result in results.items() if result.one_slip],
            "partial": self._partial,
        }
        self._save()

    def feedback_of(self, student: Student) -> Path:
        """Return the file of a student's feedback."""
        return self.feedback / f"{student.name}.txt"

    def points_of(self, student: Student) -> float:
        """Return a student's total."""
        return sum(self._earned(self.students[student.name]).values())

    def entered(self) -> dict[str, Entered]:
        """Return what was entered in a gradebook, for work that has not changed."""
        students = self.students.items()
        return {k: Entered(*x["entered"]) for k, x in students if "entered" in x}

    def remember(self, entered: dict[str, Entered]) -> None:
        """Keep what has been entered. It is saved with the filled copy."""
        for name, cells in entered.items():
            self.students[name]["entered"] = list(cells)

    def unanswered_chapters(self) -> list[int]:
        """Return the chapters that nobody has begun."""
        begun = {
            x.chapter
            for x in self._exercises
            for entry in self.students.values()
            if entry["status"][x.name] != "not started"
        }
        return sorted({x.chapter for x in self._exercises} - begun)

    def beside(self, ending: str) -> Path:
        """Return the path of a further file, such as grades-import.csv."""
        return self.table.with_name(self.table.stem + ending)

    def save_beside(self, ending: str, data: bytes) -> Path:
        """Write a further file. One that the instructor has edited is set aside."""
        path = self.beside(ending)
        known = (self._written.get(ending), _sha256(data))
        if path.exists() and _sha256(path.read_bytes()) not in known:
            self._move_aside(path)
        save(path, data)
        self._written[ending] = _sha256(data)
        self._save()
        return path

    def _resume(self) -> None:
        try:
            journal = json.loads(self.journal.read_bytes())
            changed = [key for key, x in self._terms.items() if journal[key] != x]
            self.students = journal["students"]
            self._written = journal.get("written", {})
        except (ValueError, KeyError, TypeError):
            changed = ["format"]
        if changed:
            why = {
                "format": "is damaged or comes from a newer release",
                "seed": "was graded with another --seed",
                "points": "was graded on other chapters or exercises",
            }[changed[0]]
            raise ValueError(f"{self.journal} {why}, so it cannot be resumed like this")
        table, stem = self.table, self.table.stem
        self._is_edited = table.exists() and table.read_bytes() != self._csv()
        self.paths += table.parent.glob(f"{stem}.[0-9]*")
        self.paths += map(self.beside, self._written)

    def _move_aside(self, path: Path) -> None:
        names = (path.with_stem(f"{path.stem}.{i}") for i in itertools.count(1))
        self.set_aside[path] = path.rename(next(x for x in names if not x.exists()))

    def _save(self) -> None:
        journal = self._terms | {"students": self.students, "written": self._written}
        save(self.journal, json.dumps(journal, indent=1).encode())
        save(self.table, self._csv())

    def _earned(self, entry: dict[str, Any]) -> dict[CodingExercise, float]:
        halves = entry["slips"] if entry.get("partial") else []
        return {
            x: x.points
            * ((entry["status"][x.name] == "passed") + (x.name in halves) / 2)
            for x in self._exercises
        }

    def _csv(self) -> bytes:
        chapters = sorted({x.chapter for x in self._exercises})
        names = [x.name for x in self._exercises]
        # These come last, so that the other columns keep their places.
        extras = ["id", "late"] * any("id" in x for x in self.students.values())
        text = io.StringIO()
        writer = csv.writer(text)
        heading = ["student", "points", "possible", "note", *map(label, chapters)]
        writer.writerow([*heading, *names, *extras])
        for student in sorted(self.students, key=str.casefold):
            entry = self.students[student]
            earned = self._earned(entry)
            parts = [sum(earned[x] for x in earned if x.chapter == n) for n in chapters]
            row = [student, sum(parts), self.possible, entry["note"], *parts]
            row += [*earned.values(), *(entry.get(key, "") for key in extras)]
            writer.writerow(as_text(x) if isinstance(x, str) else f"{x:g}" for x in row)
        # Excel reads UTF-8 only if it starts with a byte-order mark.
        return text.getvalue().encode("utf-8-sig", errors="replace")

    def _digest(self, submission: Submission) -> str:
        digest = hashlib.sha256(" ".join(submission.notes).encode(errors="replace"))
        for name, data in sorted(submission.files.items()):
            digest.update(name.encode() + hashlib.sha256(data).digest())
        digest.update(self._own_exercises)
        return digest.hexdigest()


def _identity(student: Student) -> dict[str, str]:
    label = student.label
    return {"id": label.id, "late": "late" * label.late} if label.id else {}


def _sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
