"""One view of files and folders, whether they are on disk, in a zip or in a tar."""

import contextlib
import functools
import os
import re
import tarfile
import unicodedata
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import IO

_LITTER = {
    "__MACOSX",
    "__pycache__",
    "Thumbs.db",
    "desktop.ini",
    "site-packages",
    "node_modules",
    "_build",
}
_UTF8_NAME = 0x800


@dataclass(frozen=True)
class File:
    """A file that is read only when it is opened. `path` is set if it is on disk."""

    name: str
    size: int
    open: Callable[[], IO[bytes]]
    path: Path | None = None


@dataclass(frozen=True)
class Folder:
    """A folder that is listed only when `items` is called."""

    name: str
    items: Callable[[], list["Item"]]
    path: Path | None = None


Item = File | Folder
Member = tuple[str, int, Callable[[], IO[bytes]]]


def on_disk(path: Path) -> Item:
    """Return the file or folder at `path`."""
    name = printable(path.name)
    if path.is_dir():
        return Folder(name, functools.partial(_listing, path), path)
    return File(name, path.stat().st_size, lambda: path.open("rb"), path)


def at(path: Path) -> list[Item]:
    """Return a folder's contents, or else the one file."""
    item = on_disk(path)
    return item.items() if isinstance(item, Folder) else [item]


def in_zip(archive: zipfile.ZipFile) -> list[Item]:
    """Return what stands at the top of an open zip."""
    return _tree(
        (_zip_name(x), x.file_size, functools.partial(_open_in_zip, archive, x))
        for x in archive.infolist()
    )


def in_tar(archive: tarfile.TarFile, members: Iterable[tarfile.TarInfo]) -> list[Item]:
    """Return what stands at the top of an open tar, less its links."""

    def opened(member: tarfile.TarInfo) -> IO[bytes]:
        stream = archive.extractfile(member)
        assert stream
        return stream

    files = (x for x in members if x.isfile())
    return _tree((x.name, x.size, functools.partial(opened, x)) for x in files)


def is_litter(name: str) -> bool:
    """Tell whether a program, and not the student, made a file or folder."""
    return name.startswith((".", "~$")) or name in _LITTER


def printable(name: str) -> str:
    """Join letters to their accents, which macOS parts, and drop control codes."""
    name = unicodedata.normalize("NFC", name)
    return "".join("_" if unicodedata.category(c)[0] == "C" else c for c in name)


def portable(name: str) -> str:
    """Return a name that is safe for one file on any system."""
    name = re.sub(r'[<>:"/\\|?*]', "_", name).rstrip(" .") or "_"
    if len(encoded := name.encode()) > 150:
        name = (encoded[:110] + b"_" + encoded[-30:]).decode(errors="ignore")
    return name


def _listing(folder: Path) -> list[Item]:
    with os.scandir(folder) as entries:
        # A link could point at another student's answers.
        paths = [
            Path(x.path)
            for x in entries
            if x.is_file(follow_symlinks=False) or x.is_dir(follow_symlinks=False)
        ]
    return [on_disk(path) for path in sorted(paths) if not is_litter(path.name)]


def _tree(members: Iterable[Member]) -> list[Item]:
    """Group paths by their first part. A `..` or a leading `/` is dropped."""
    files: list[Item] = []
    folders: dict[str, list[Member]] = {}
    for path, size, opener in members:
        path = re.sub(r"^(\.{0,2}/)+", "", path.replace("\\", "/"))
        name, slash, rest = path.partition("/")
        if not name or is_litter(name):
            continue
        if slash:
            folders.setdefault(printable(name), []).append((rest, size, opener))
        else:
            files.append(File(printable(name), size, opener))
    below = [Folder(k, functools.partial(_tree, x)) for k, x in folders.items()]
    return sorted([*files, *below], key=lambda item: item.name)


def _zip_name(info: zipfile.ZipInfo) -> str:
    """Many programs write UTF-8 names, and do not set the flag that says so."""
    if not info.flag_bits & _UTF8_NAME:
        with contextlib.suppress(UnicodeError):
            return info.filename.encode("cp437").decode("utf-8")
    return info.filename


def _open_in_zip(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> IO[bytes]:
    # The other methods inflate a whole block at once, however large.
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("unusual compression; make an ordinary (deflate) zip")
    if info.flag_bits & 1:
        raise ValueError("it needs a password")
    return archive.open(info)
