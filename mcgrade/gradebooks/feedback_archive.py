"""Pack the feedback under the names by which a learning system hands it to students."""

import io
import zipfile
from collections.abc import Callable

from mcgrade.gradebooks.download import Download, Student


def pack(download: Download, feedback_of: Callable[[Student], str]) -> bytes | None:
    """Return the zip, or None if the system takes none."""
    students = [student for student in download.students if student.label.reply]
    if not students:
        return None
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for student in students:
            # With no date of its own, the same feedback makes the same zip.
            entry = zipfile.ZipInfo(student.label.reply)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, feedback_of(student), zipfile.ZIP_DEFLATED)
    return packed.getvalue()
