"""Find each student's row in a gradebook. Only an exact and unique match counts."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field

from mcgrade.gradebooks.download import Download, Student
from mcgrade.gradebooks.labels import MOODLE
from mcgrade.gradebooks.layouts import Layout
from mcgrade.gradebooks.sheet import Sheet


@dataclass
class Matches:
    """Each student's row, who was matched by name alone, and why others were not."""

    rows: dict[str, int] = field(default_factory=dict)
    by_name: list[str] = field(default_factory=list)
    unmatched: dict[str, str] = field(default_factory=dict)


def match(
    download: Download, sheet: Sheet, layout: Layout, roster: Sheet | None
) -> Matches:
    """Match on an id. A whole name serves only if the two files share no kind of id."""
    by_key: dict[str, set[int]] = {}
    by_id: dict[str, set[int]] = {}
    by_name: dict[str, set[int]] = {}
    for row in layout.students:
        for column in layout.ids:
            value = _plain(sheet.cell(row, column))
            by_id.setdefault(value, set()).add(row)
            if column == layout.key:
                value = re.sub(r"\D", "", value) if layout.system == MOODLE else value
                by_key.setdefault(value, set()).add(row)
        for name in _spellings(name_in(sheet, layout, row)):
            by_name.setdefault(name, set()).add(row)
    for index in (by_key, by_id, by_name):
        index.pop("", None)
    shares_ids = download.system == layout.system and layout.key is not None
    matches = Matches()
    for student in download.students:
        rows = by_key.get(_plain(student.label.id), set()) if shares_ids else set()
        if not rows:
            others = _other_ids(student, roster)
            rows = {row for other in others for row in by_id.get(other, ())}
        if not (rows or shares_ids or _in_roster(student, roster)):
            spellings = _spellings(student.label.name)
            rows = {row for name in spellings for row in by_name.get(name, ())}
            matches.by_name.append(student.name)
        if len(rows) == 1:
            [matches.rows[student.name]] = rows
        else:
            matches.unmatched[student.name] = (
                "fits several rows" if rows else "has no row"
            )
    claims = Counter(matches.rows.values())
    for name in [name for name, row in matches.rows.items() if claims[row] > 1]:
        del matches.rows[name]
        matches.unmatched[name] = "fits the same row as another submission"
    matches.by_name = [name for name in matches.by_name if name in matches.rows]
    return matches


def name_in(sheet: Sheet, layout: Layout, row: int) -> str:
    """Return the name in a row of the gradebook."""
    return " ".join(sheet.cell(row, column) for column in layout.names).strip()


def _other_ids(student: Student, roster: Sheet | None) -> set[str]:
    label = student.label
    # A plain folder may be named by a username or a student number.
    own = label.other_id if label.id else label.name
    return {_plain(own), *_in_roster(student, roster)}


def _in_roster(student: Student, roster: Sheet | None) -> set[str]:
    """Return the other cells of the roster's rows that hold the student's id."""
    own = _plain(student.label.id or student.label.name)
    rows = (set(map(_plain, row)) for row in (roster.rows if roster else []))
    return {cell for row in rows if own in row for cell in row - {own, ""}}


def _plain(text: str) -> str:
    """Brightspace writes # before an id, and a spreadsheet may add .0 to one."""
    text = unicodedata.normalize("NFKC", text).casefold()
    return " ".join(text.split()).removeprefix("#").removesuffix(".0")


def _spellings(name: str) -> set[str]:
    """Read "Lee, Ann" as "Ann Lee". A system may write a space as an underscore."""
    last, comma, first = name.replace("_", " ").partition(",")
    return {_plain(f"{first} {last}" if comma else last)}
