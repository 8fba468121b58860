"""The files of a log: in a folder or a .zip, plain or gzipped. Nothing is unpacked to disk."""

import contextlib
import copy
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import IO, BinaryIO, NamedTuple, cast

from whenv.core.errors import MissingFileError, WhenvError, printable
from whenv.core.limits import MAX_ZIP_FILES
from whenv.logs.cells import natural_key
from whenv.logs.table import check_limit

ZIP, PARQUET, OLD_WORKBOOK = (b"PK\x03\x04", b"PK\x05\x06"), b"PAR1\x15", b"\xd0\xcf\x11\xe0"

_LOG_NAME = re.compile(
    r"(?i)(.*/)?(?!readme|licen[cs]e)[^/]*"
    r"\.(csv|tsv|tab|psv|txt|dat|log|xlsx|xlsm|xlsb|xls|ods|parquet|pq|jsonl|ndjson|json|gz)"
)
_HIDDEN = re.compile(r"(.*/)?(\.(?!\.?/)|~\$|_)")
_WORKBOOK_PARTS = {"[content_types].xml", "xl/workbook.xml", "content.xml"}
_ZIP_DAMAGE = (zipfile.BadZipFile, NotImplementedError, UnicodeError, OverflowError)


class File(NamedTuple):
    """A file's name, how messages call it, and a way to its bytes as they are stored."""

    name: str
    label: str
    stored: Callable[[], IO[bytes]]

    @contextlib.contextmanager
    def open(self) -> Iterator[BinaryIO]:
        """The bytes without gzip, seekable. Errors in reading them name the file."""
        with _errors_name(self.label), self.stored() as file:
            packed = first_bytes(file).startswith(b"\x1f\x8b")
            with cast(BinaryIO, gzip.GzipFile(fileobj=file, mode="rb") if packed else file) as data:
                # These formats are read out of order, and each step back would unpack anew.
                jumps = first_bytes(data).startswith((*ZIP, PARQUET))
                is_on_disk = isinstance(data, io.BufferedReader)
                yield _in_memory(data) if jumps and not is_on_disk else data


def first_bytes(stream: IO[bytes]) -> bytes:
    start = stream.read(8)
    stream.seek(0)
    return start


def find_files(path: Path, opened: contextlib.ExitStack) -> tuple[list[File], list[str]]:
    """The files of a log, if they are within the limits, and the names of others beside them.

    An archive stays open until `opened` is closed.
    """
    others: list[str] = []
    paths = [path]
    with _errors_name(str(path)):
        if path.is_dir():
            found = {each.name: each for each in path.iterdir() if not _HIDDEN.match(each.name)}
            logs = _logs([name for name, each in found.items() if each.is_file()], "folder")
            paths, others = [found[name] for name in logs], sorted(found.keys() - logs)
    files = []
    for file in map(_on_disk, paths):
        with contextlib.ExitStack() as stack:
            stream = stack.enter_context(file.open())
            archive = _archive(stream)
            if archive is None or _is_workbook(archive):
                files.append(file)
                continue
            members, rest = _members(archive, file.label)
            files, others = files + members, others + rest
            opened.callback(stack.pop_all().close)
    _check_limits(files)
    return files, others


def _logs(names: list[str], place: str) -> list[str]:
    """The logs in natural order. A .zip counts only if none is beside it, as it may repeat them."""
    logs = list(filter(_LOG_NAME.fullmatch, names))
    logs = logs or [name for name in names if name.lower().endswith(".zip")]
    if not logs:
        raise WhenvError(
            f"no .csv, .tsv, .txt, .xlsx, .parquet or .jsonl file is in this {place}: "
            f"give the {place} that holds the files, or one file"
        )
    return sorted(logs, key=lambda name: (natural_key(name), name))


def _on_disk(path: Path) -> File:
    with _errors_name(str(path)):
        check_limit("bytes", path.stat().st_size)
        if path.is_file():
            return File(path.name, str(path), lambda: path.open("rb"))
        with path.open("rb") as pipe:  # It can be read only once.
            return File(path.name, str(path), partial(io.BytesIO, _in_memory(pipe).getvalue()))


def _archive(stream: BinaryIO) -> zipfile.ZipFile | None:
    if not first_bytes(stream).startswith(ZIP):
        return None
    archive = zipfile.ZipFile(stream)
    if len(archive.infolist()) > MAX_ZIP_FILES:
        raise WhenvError(f"over the limit of {MAX_ZIP_FILES:,} files: unpack it into a folder")
    check_limit("bytes", sum(member.file_size for member in archive.infolist()))
    return archive


def _is_workbook(archive: zipfile.ZipFile) -> bool:
    return not _WORKBOOK_PARTS.isdisjoint(map(str.lower, archive.namelist()))


def _members(archive: zipfile.ZipFile, label: str) -> tuple[list[File], list[str]]:
    """The logs at any depth of an archive, or its only file; and the names of the rest."""
    members = [(each.filename.replace("\\", "/")[-200:], each) for each in archive.infolist()]
    members = [(name, each) for name, each in members if name[-1:] != "/"]
    visible = dict(shown := [(name, each) for name, each in members if not _HIDDEN.match(name)])
    if len(visible) < len(shown):
        raise WhenvError("two files in this archive have one name: pack it again")
    logs = list(visible) if len(visible) == 1 else _logs(list(visible), "archive")
    files = [
        File(printable(name), f"{label}, {printable(name)}", partial(_open, archive, visible[name]))
        for name in logs
    ]
    return files, sorted(visible.keys() - logs)


def _open(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    if member.flag_bits & 0x41:
        raise WhenvError("locked with a password: unpack it first")
    # Python unpacks the other methods without a bound on the result.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise WhenvError("packed by a method other than deflate: unpack it first")
    if not 0 <= member.header_offset < 2**62:
        raise zipfile.BadZipFile("a file lies outside it")
    return archive.open(member)


def _check_limits(files: list[File]) -> None:
    """Measure the files without keeping any of them, and stop as soon as they are too large."""
    size = lines = 0
    for file in files:
        with file.open() as stream:
            archive = _archive(stream)
            if archive and isinstance(stream, io.BytesIO):  # a workbook from a .zip or .gz
                check_limit("bytes", size := size + stream.seek(0, io.SEEK_END))
            for chunk in _chunks(stream) if archive is None else _workbook_chunks(archive):
                check_limit("bytes", size := size + len(chunk))
                check_limit("rows", lines := lines + (0 if archive else chunk.count(b"\n")))


def _workbook_chunks(archive: zipfile.ZipFile) -> Iterator[bytes]:
    if not _is_workbook(archive):
        raise WhenvError("an archive inside an archive: unpack the outer one")
    for member in map(copy.copy, archive.infolist()):
        member.file_size = 2**62  # calamine does not stop at the size that a part declares
        with _open(archive, member) as part:
            yield from _chunks(part)


def _chunks(stream: IO[bytes]) -> Iterator[bytes]:
    size = 0
    while chunk := stream.read(2**20):
        check_limit("bytes", size := size + len(chunk))
        yield chunk


def _in_memory(stream: IO[bytes]) -> io.BytesIO:
    memory = io.BytesIO()
    memory.writelines(_chunks(stream))
    memory.seek(0)
    return memory


@contextlib.contextmanager
def _errors_name(label: str) -> Iterator[None]:
    """Make whatever goes wrong with a file an error of ours that names it."""
    try:
        yield
    except WhenvError as error:
        raise WhenvError(f"{label}: {error}") from None
    except (FileNotFoundError, NotADirectoryError):
        raise MissingFileError(f"there is no order log at {label!r}: check the path") from None
    except (gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise WhenvError(f"{label}: a damaged gzip or zip file ({error}): pack it again") from None
    except _ZIP_DAMAGE as error:
        raise WhenvError(
            f"{label}: not a workbook or a zip file that can be read ({printable(str(error))}): "
            "save or pack it again"
        ) from None
    except OSError as error:
        raise WhenvError(f"{label} cannot be read ({error.strerror}): check the path") from None
