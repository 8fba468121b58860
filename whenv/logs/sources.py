"""Where a log comes from: which files to read, how to unpack them, and in which format."""

import contextlib
import gzip
import io
import os
import re
import zlib
from collections.abc import Iterable, Iterator, Mapping, Set
from pathlib import Path
from typing import Any, BinaryIO, cast

from whenv.errors import MissingFileError, WhenvError, checked_path
from whenv.logs.cells import listed, natural_key
from whenv.logs.delimited import read_text
from whenv.logs.options import Options
from whenv.logs.records import read_frame, read_parquet, read_values
from whenv.logs.table import Table, check_bytes, check_rows
from whenv.logs.workbook import read_workbook

_LOG_NAME = re.compile(
    r"(?i)(?!readme|licen[cs]e).*"
    r"\.(csv|tsv|tab|psv|txt|dat|log|xlsx|xlsm|xlsb|xls|ods|parquet|pq|jsonl|ndjson|json|gz)"
)


def read_source(source: Any, options: Options) -> tuple[str, list[Table]]:
    """The name of a log, and its tables: one for each file."""
    if isinstance(source, str | os.PathLike):
        path = checked_path(source)
        return path.name or path.resolve().name, _read_path(path, options)
    if hasattr(source, "iloc") and hasattr(source, "columns"):
        return "log", [read_frame(source, options)]
    # These iterate too, but over keys, columns, bytes or raw lines, or in no fixed order.
    unfit = isinstance(source, Mapping | Set | bytes | io.IOBase) or hasattr(source, "columns")
    if unfit or not isinstance(source, Iterable):
        raise WhenvError(
            f"cannot read a log from a {type(source).__name__}: "
            "give a path, a pandas DataFrame or a list of items"
        )
    return "log", [read_values(source, options)]


def _read_path(path: Path, options: Options) -> list[Table]:
    with _naming(path):
        files, others = _list_folder(path) if path.is_dir() else ([path], [])
    _check_limits(files)
    tables: list[Table] = []
    rows = 0
    for file in files:
        with _naming(file), _open(file) as stream:
            table = _read_stream(stream, options)
            check_rows(rows := rows + table.length)
        table.name = file.name
        tables.append(table)
    if others:
        tables[0].notes.append(f"not read, in the same folder: {listed(others)}")
    return tables


def _read_stream(stream: BinaryIO, options: Options) -> Table:
    """Go by the first bytes, since exports are often misnamed."""
    magic = stream.read(8)
    stream.seek(0)
    if magic.startswith(b"PAR1\x15"):
        return read_parquet(stream, options)
    if magic.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return read_workbook(stream, options)
    return read_text(stream, options)


def _list_folder(folder: Path) -> tuple[list[Path], list[str]]:
    """The logs in a folder in natural order, and the names of whatever else is visible there."""
    visible = [path for path in folder.iterdir() if not path.name.startswith((".", "~$", "_"))]
    visible.sort(key=lambda path: (natural_key(path.name), path.name))
    logs = [path for path in visible if path.is_file() and _LOG_NAME.fullmatch(path.name)]
    if not logs:
        raise WhenvError(
            "no .csv, .tsv, .txt, .xlsx, .parquet or .jsonl file is in this folder: "
            "give the folder that holds the files, or one file"
        )
    return logs, sorted(path.name for path in set(visible) - set(logs))


def _check_limits(files: list[Path]) -> None:
    """Measure the files without keeping any of them, and stop as soon as they are too large."""
    size = lines = 0
    for file in files:
        with _naming(file):
            check_bytes(size + file.stat().st_size)
            if file.is_file():
                with _open(file) as stream:
                    for chunk in _chunks(stream):
                        check_bytes(size := size + len(chunk))
                        check_rows(lines := lines + chunk.count(b"\n"))


@contextlib.contextmanager
def _open(path: Path) -> Iterator[BinaryIO]:
    """A file's unpacked bytes, seekable. A pipe can be read only once, so it is held in memory."""
    with path.open("rb") as file:
        packed = file.peek(2).startswith(b"\x1f\x8b")
        with cast(BinaryIO, gzip.GzipFile(fileobj=file)) if packed else file as stream:
            yield stream if path.is_file() else io.BytesIO(b"".join(_chunks(stream)))


def _chunks(stream: BinaryIO) -> Iterator[bytes]:
    size = 0
    while chunk := stream.read(2**20):
        check_bytes(size := size + len(chunk))
        yield chunk


@contextlib.contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Make whatever goes wrong with a file an error of ours that names it."""
    try:
        yield
    except WhenvError as error:
        raise WhenvError(f"{path}: {error}") from None
    except (FileNotFoundError, NotADirectoryError):
        raise MissingFileError(f"there is no order log at {str(path)!r}: check the path") from None
    except (gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise WhenvError(f"{path}: a damaged gzip file ({error}): pack it again") from None
    except OSError as error:
        raise WhenvError(f"{path} cannot be read ({error.strerror}): check the path") from None
