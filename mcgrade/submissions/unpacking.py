"""List a submission's files, opening the archives among them, within fixed limits.

No path that an archive names is ever written to.
"""

import bz2
import contextlib
import gzip
import io
import itertools
import lzma
import re
import tarfile
import tempfile
import zipfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import PurePosixPath
from typing import IO, Any

from mcgrade.submissions import items
from mcgrade.submissions.items import File, Folder, Item

MAX_DEPTH = 3
MAX_FILES = 5000
MAX_BYTES = 200_000_000
_MAX_FOLDER_DEPTH = 20
# Counting litter, such as a virtual environment
_MAX_ENTRIES = 100_000
# A learning system may number a file in mid-suffix, as in work.tar-1.gz.
_ARCHIVE = re.compile(
    r"(\.tar(-\d+)?)?\.(zip|tar|tgz|txz|tbz2?|gz|bz2|xz)$", re.IGNORECASE
)
_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZ": bz2.open,
    b"\xfd7": lzma.open,
}
# In a copy of the course's repository, these hold the course's own solutions.
_PARTS_OF_A_CLONE = {"tests", "benchmarks", "docs"}
# A virtual environment, a conda environment, and a book built by Sphinx
_MARKS_OF_NO_WORK = {"pyvenv.cfg", "conda-meta", "objects.inv"}

Listing = dict[PurePosixPath, File]


class OverLimit(Exception):
    """A submission is too large. The message completes "It ..."."""


def is_archive(item: Item) -> bool:
    """Tell by its name whether this is a zip, a tar or a compressed file."""
    return isinstance(item, File) and bool(_ARCHIVE.search(item.name))


def without_archive_suffix(name: str) -> str:
    """Return "work" for "work.tar.gz"."""
    return _ARCHIVE.sub("", name)


class Unpacker(contextlib.ExitStack):
    """Opens one submission. Its files can be read until the `with` block ends.

    Attributes
    ----------
    problems : list of str
        A sentence on each archive or file that could not be read.
    """

    def __init__(self) -> None:
        super().__init__()
        self.problems: list[str] = []
        self._files = self._unpacked = self._read = 0

    def files(
        self,
        top: Sequence[Item],
        place: PurePosixPath = PurePosixPath(),  # noqa: B008 (immutable)
        depth: int = 0,
    ) -> Listing:
        """Return the files by path. An archive counts as a folder of its own name."""
        found = dict(self._walk(top, place))
        if depth:
            self._spend(sum(x.size for x in found.values() if not is_archive(x)))
        for path in [path for path, file in found.items() if is_archive(file)]:
            with self._noting(f"{path} was not opened"):
                archive = found.pop(path)
                if depth == MAX_DEPTH:
                    raise OverLimit(f"has archives nested more than {MAX_DEPTH} deep")
                found |= self.files(self._inside(archive), path, depth + 1)
        return found

    def read(self, path: PurePosixPath, file: File) -> bytes | None:
        """Return a file's bytes, or note why they cannot be had."""
        self._read += file.size
        if self._read > MAX_BYTES:
            raise OverLimit(f"holds more than {MAX_BYTES // 10**6} MB")
        with self._noting(f"{path} could not be read"), file.open() as stream:
            return stream.read(file.size + 1)
        return None

    @contextlib.contextmanager
    def _noting(self, what: str) -> Iterator[None]:
        try:
            yield
        except OverLimit as error:
            self.problems.append(f"{what}: the submission {error}.")
        except Exception as error:  # A damaged archive raises a dozen classes of error.
            reason = items.printable(str(error).partition("\n")[0])[:100]
            self.problems.append(f"{what}: {reason}.")

    def _walk(
        self, contents: Sequence[Item], place: PurePosixPath
    ) -> Iterator[tuple[PurePosixPath, File]]:
        if len(place.parts) > _MAX_FOLDER_DEPTH:
            raise OverLimit(f"has folders nested more than {_MAX_FOLDER_DEPTH} deep")
        taken: set[str] = set()
        for item in _students_own(contents):
            self._files += 1
            if self._files > MAX_FILES:
                raise OverLimit(f"has more than {MAX_FILES:,} files and folders")
            name = items.portable(item.name)
            if name.casefold() in taken:  # Some disks ignore case.
                name = f"({self._files}) {name}"
            taken.add(name.casefold())
            if isinstance(item, Folder):
                yield from self._walk(item.items(), place / name)
            else:
                yield place / name, item

    def _inside(self, file: File) -> list[Item]:
        stream = self.enter_context(file.open())
        if file.path is None:  # To jump about inside another archive is very slow.
            stream = self._copy(stream, file.size)
        start = stream.read(2)
        stream.seek(0)
        if decompress := _COMPRESSIONS.get(start):
            stream = self._copy(decompress(stream))
        elif start == b"PK" or file.name.lower().endswith(".zip"):
            if _entries_in(stream) > _MAX_ENTRIES:
                raise OverLimit(f"has more than {MAX_FILES:,} files and folders")
            return items.in_zip(self.enter_context(zipfile.ZipFile(stream)))
        size = stream.seek(0, io.SEEK_END)
        stream.seek(0)
        if decompress and not tarfile.is_tarfile(stream):
            stream.seek(0)
            self._unpacked -= size  # The file is counted once it is listed.
            return [File(without_archive_suffix(file.name), size, lambda: stream)]
        archive = self.enter_context(tarfile.TarFile(fileobj=stream))
        members = list(itertools.islice(archive, _MAX_ENTRIES + 1))
        if len(members) > _MAX_ENTRIES:
            raise OverLimit(f"has more than {MAX_FILES:,} files and folders")
        self._unpacked -= size if decompress else 0
        return items.in_tar(archive, members)

    def _copy(self, source: IO[bytes], size: int = 0) -> IO[bytes]:
        if self._unpacked + size > MAX_BYTES:
            self._spend(size)
        copy = self.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        while block := source.read(2**20):
            self._spend(len(block))
            copy.write(block)
        copy.seek(0)
        return copy

    def _spend(self, size: int) -> None:
        self._unpacked += size
        if self._unpacked > MAX_BYTES:
            raise OverLimit(f"unpacks to more than {MAX_BYTES // 10**6} MB")


def _students_own(contents: Sequence[Item]) -> list[Item]:
    """Leave out an installation, a built book, and the sources of the course itself."""
    names = {item.name for item in contents}
    if names & _MARKS_OF_NO_WORK:
        return []
    if not {"_toc.yml", "pyproject.toml"} <= names:
        return list(contents)
    return [x for x in contents if not (x.name in _PARTS_OF_A_CLONE or _is_package(x))]


def _is_package(item: Item) -> bool:
    return isinstance(item, Folder) and "__init__.py" in {x.name for x in item.items()}


def _entries_in(stream: IO[bytes]) -> int:
    """Count a zip's entries by their signature, since to list millions is slow."""
    stream.seek(max(0, stream.seek(0, io.SEEK_END) - MAX_BYTES))
    blocks = iter(lambda: stream.read(2**20), b"")
    return sum(block.count(b"PK\x01\x02") for block in blocks)
