"""Files and folders: which to read, how to unpack them, and in which format."""

import contextlib
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, cast

from whenv.errors import MissingFileError, WhenvError
from whenv.logs.cells import listed, natural_key
from whenv.logs.delimited import read_text
from whenv.logs.options import Options
from whenv.logs.table import Table, check_bytes, check_rows
from whenv.logs.typed import read_parquet
from whenv.logs.workbook import read_workbook

_LOG_NAME = re.compile(
    r"(?i)(?!readme|licen[cs]e).*"
    r"\.(csv|tsv|tab|psv|txt|dat|log|xlsx|xlsm|xlsb|xls|ods|parquet|pq|jsonl|ndjson|json|gz)"
)
_CHUNK = 2**20


def read_path(path: Path, options: Options) -> list[Table]:
    """Read a file, or each log in a folder, in natural order of their names."""
    with _naming(path):
        files, others = _list_folder(path) if path.is_dir() else ([path], [])
    size = 0
    for file in files:
        with _naming(file):
            size += _unpacked_size(file, size)
    tables: list[Table] = []
    rows = 0
    for file in files:
        with _naming(file), _open(file) as stream:
            tables.append(_read_stream(stream, options))
            tables[-1].name = file.name
            check_rows(rows := rows + tables[-1].length)
    if others:
        tables[0].notes.append(f"not read, in the same folder: {listed(others)}")
    return tables


@contextlib.contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Make whatever goes wrong with a file an error of ours that names it."""
    try:
        yield
    except WhenvError as error:
        raise WhenvError(f"{path}: {error}") from None
    except (FileNotFoundError, NotADirectoryError):
        raise MissingFileError(f"{path} does not exist: check the path of the log") from None
    except (gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise WhenvError(f"{path}: a damaged gzip file ({error}): pack it again") from None
    except OSError as error:
        raise WhenvError(f"{path} cannot be read: {error.strerror}") from None


def _list_folder(folder: Path) -> tuple[list[Path], list[str]]:
    """The logs in a folder, and the names of whatever else is visible there."""
    visible = [path for path in folder.iterdir() if not path.name.startswith((".", "~$", "_"))]
    visible.sort(key=lambda path: (natural_key(path.name), path.name))
    logs = [path for path in visible if path.is_file() and _LOG_NAME.fullmatch(path.name)]
    if not logs:
        raise WhenvError("no .csv, .tsv, .txt, .xlsx, .parquet or .jsonl file is in this folder")
    return logs, sorted(path.name for path in set(visible) - set(logs))


def _unpacked_size(path: Path, before: int) -> int:
    """Measure a file without keeping any of it, and stop as soon as the log is too large."""
    size = path.stat().st_size
    check_bytes(before + size)
    if path.is_file():
        with _open(path) as stream:
            if isinstance(stream, gzip.GzipFile):
                size = sum(map(len, _chunks(stream, before)))
    return size


def _chunks(stream: io.BufferedIOBase | BinaryIO, size: int = 0) -> Iterator[bytes]:
    while chunk := stream.read(_CHUNK):
        check_bytes(size := size + len(chunk))
        yield chunk


@contextlib.contextmanager
def _open(path: Path) -> Iterator[BinaryIO]:
    """A file's unpacked bytes, seekable. A pipe can be read only once, so it is held in memory."""
    with path.open("rb") as file:
        packed = file.peek(2).startswith(b"\x1f\x8b")
        with cast(BinaryIO, gzip.GzipFile(fileobj=file)) if packed else file as stream:
            yield stream if path.is_file() else io.BytesIO(b"".join(_chunks(stream)))


def _read_stream(stream: BinaryIO, options: Options) -> Table:
    """Go by the first bytes, since exports are often misnamed."""
    magic = stream.read(8)
    stream.seek(0)
    if magic.startswith(b"PAR1\x15"):
        return read_parquet(stream, options)
    if magic.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return read_workbook(stream, options)
    return read_text(stream, options)
