"""The commands that a student uses."""

import tempfile
from argparse import Namespace
from pathlib import Path

from mcgrade import folder, reports
from mcgrade.commands.options import settings_from
from mcgrade.private import handout
from mcgrade.submissions import items, submission
from mcgrade.submissions.unpacking import Unpacker
from mcgrade.text.plain_text import WIDTH, plain, terminal_width, wrapped
from mcgrade.workers.notes import note_on
from mcgrade.workers.settings import Settings
from mcgrade.workers.supervisor import Supervisor


def start(options: Namespace) -> None:
    """Lay out a folder of notebooks and exercises, or add what is new to it."""
    course = options.course
    changes = folder.start(course, options.folder, options.chapters, options.exercises)
    lines = [f"{options.folder}: {len(changes['added'])} files added"]
    lines += [f"Updated {name}" for name in changes["updated"]]
    lines += [
        f"Kept your {name}; for the course's version, rename it and run again"
        for name in changes["kept"]
    ]
    first = min(options.folder.glob("ch[0-9][0-9].py"), default=Path("ch01.py"))
    command = f"pytest -k ch{int(first.stem[2:])}"
    if handout.is_handout(options.folder):
        lines.append("It holds no solution.")
        command = f"{course.name} check"
    lines.append(f"Answer in {first.name}. Then, in that folder, run: {command}")
    print(wrapped("\n".join(lines), terminal_width()))


def check(options: Namespace) -> None:
    """Show your points by chapter, and the next thing to mend."""
    if not options.folder.exists():
        raise ValueError(f"{options.folder} does not exist: name your folder, or a zip")
    course = options.course
    home = folder.home_of(course, options.folder)
    with tempfile.TemporaryDirectory() as scratch:
        if not options.exercises:
            records = home if home.is_dir() else _with_handout_of(home, Path(scratch))
            exercises = handout.set_for(course, records)
            options.exercises = exercises.folder if exercises.is_private else None
            options.chapters = options.chapters or folder.chapters_of(course, records)
        settings = settings_from(options)
        found = submission.find(items.at(home), settings.exercises())
        if not found.sources:
            raise ValueError(
                f"{' '.join(found.notes)} That earns no points. Go to your course "
                f"folder, or make one with `{course.name} start DIR`"
            )
        print(wrapped(_report(found, settings), terminal_width()))


def _with_handout_of(archive: Path, scratch: Path) -> Path:
    """Return a folder with the handout that is in an archive, or else its own."""
    with Unpacker() as unpacker:
        for path, file in unpacker.files(items.at(archive)).items():
            if path.name == handout.FILE:
                (scratch / handout.FILE).write_bytes(unpacker.read(path, file) or b"")
                return scratch
    return archive.parent


def _report(found: submission.Submission, settings: Settings) -> str:
    with Supervisor(settings) as supervisor:
        results = supervisor.grade(found)
    note = note_on(found, results) if found.origins else ""
    if not all(exercise.has_checks for exercise in results):
        blocks = [reports.what_runs(results, found.origins), " ".join(found.notes)]
    else:
        table = reports.by_chapter(results, settings.partial)
        blocks = [table, note, reports.next_step(results, found.origins)]
    return "\n\n".join(filter(None, blocks))


def hint(options: Namespace) -> None:
    """Give the hint for an exercise."""
    exercise = handout.set_for(options.course, Path.cwd()).find(options.name)
    hint = exercise.hint or "This exercise was handed out without a hint."
    text = plain(hint, min(terminal_width(), WIDTH))
    print(f"{exercise.number} {exercise.title}\n\n{text}")
