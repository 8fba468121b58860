"""The retail log: half a year of UCI's Online Retail, downloaded once and kept."""

import contextlib
import csv
import dataclasses
import datetime
import gzip
import hashlib
import io
import os
import sys
import tempfile
import zipfile
from pathlib import Path

from whenv.core.errors import CannotWriteError, WhenvError, checked_path
from whenv.core.files import check_writable, write_atomically
from whenv.logs import read_log
from whenv.logs.log import OrderLog

RETAIL = "retail"
ADDRESS = "https://archive.ics.uci.edu/static/public/352/online+retail.zip"
ARCHIVE_SHA256 = "f5385cbb54bbebf7196389109c6b0621faab0c304e3702548165e71c84aede8b"
REQUESTS_SHA256 = "5063fed9fb6dfedb22aad21d512065ca924d6b4fc4b781f6b8ae6a81c65a5d77"

_ARCHIVE, _WORKBOOK, _LOG = "online+retail.zip", "Online Retail.xlsx", "retail-half-year.csv.gz"
_COLUMNS = ("InvoiceNo", "StockCode", "Quantity", "InvoiceDate")
_END = datetime.date(2011, 6, 1)


def retail_log() -> OrderLog:
    """The log behind `workload="retail"`: 204,595 requests for 3,312 items.

    The first call downloads it into the folder that `WHENV_DATA` names, or `~/.cache/whenv/data`.

    Returns:
        The log, for a `Replay` of a part of it: `Replay(retail_log(), part=(0, 0.8))`.

    Raises:
        WhenvError: It cannot be downloaded, or a file in that folder is not what its name says.

    Example:
        >>> len(retail_log().items)  # doctest: +SKIP
        3312
    """
    folder = _data_folder()
    if (folder / _LOG).exists():
        with contextlib.suppress(WhenvError):
            log = _read(folder / _LOG)
            if requests_digest(log) == REQUESTS_SHA256 and log.times is not None:
                return log
        if not (folder / _ARCHIVE).exists():
            raise _error(f"{folder / _LOG} does not give the retail log's requests", "remove it")
    return _from_archive(_archive(folder), folder)


def requests_digest(log: OrderLog) -> str:
    """A hash of what is played, whatever the file's format and its other columns."""
    arrays = (each for each in (log.rows, log.orders, log.stations) if each is not None)
    return hashlib.sha256(b"".join(each.astype("<i4").tobytes() for each in arrays)).hexdigest()


def _data_folder() -> Path:
    cache = os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    return checked_path(os.environ.get("WHENV_DATA") or f"{cache}/whenv/data").absolute()


def _read(path: Path) -> OrderLog:
    return dataclasses.replace(read_log(path), name=RETAIL, notes=())


def _archive(folder: Path) -> bytes:
    from whenv.logs.download import MAX_BYTES, DownloadError, download  # urllib is slow to load.

    path = folder / _ARCHIVE
    if path.exists():
        with contextlib.suppress(OSError), path.open("rb") as file:
            if hashlib.sha256(content := file.read(MAX_BYTES)).hexdigest() == ARCHIVE_SHA256:
                return content
        raise _error(f"{path} has the wrong checksum, or cannot be read", "remove it")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        check_writable(folder)
    except OSError as error:
        raise CannotWriteError(
            f"cannot keep the retail log in {folder} ({error.strerror}): "
            "name another folder in WHENV_DATA"
        ) from None
    print(f"downloading Online Retail (CC BY 4.0) from {ADDRESS} to {folder}", file=sys.stderr)
    try:
        content = download(ADDRESS, ARCHIVE_SHA256)
    except DownloadError as error:
        raise _error(f"cannot download the retail log ({error})", "try again") from None
    write_atomically(path, content)  # Processes that race write the same bytes.
    return content


def _from_archive(archive: bytes, folder: Path) -> OrderLog:
    """Read the log from the archive's workbook. That is slow, so keep a CSV for the next time."""
    content = _half_year(archive)
    with tempfile.TemporaryDirectory(prefix="whenv-") as scratch:
        write_atomically(Path(scratch, _LOG), content)
        log = _read(Path(scratch, _LOG))
    if requests_digest(log) != REQUESTS_SHA256:
        note = "its requests are not those on which whenv's reference scores were measured"
        return dataclasses.replace(log, notes=(note,))
    if not (folder / _LOG).exists():
        with contextlib.suppress(CannotWriteError):  # A shared folder may be read-only.
            write_atomically(folder / _LOG, content)
    return log


def _half_year(archive: bytes) -> bytes:
    """The rows before `_END`, as gzipped CSV."""
    from python_calamine import CalamineWorkbook

    from whenv.logs.cells import cell_text

    with zipfile.ZipFile(io.BytesIO(archive)) as files, files.open(_WORKBOOK) as workbook:
        rows = CalamineWorkbook.from_filelike(workbook).get_sheet_by_index(0).iter_rows()
    places = list(map(next(rows).index, _COLUMNS))
    packed = io.BytesIO()
    with gzip.open(packed, "wt", compresslevel=3, encoding="utf-8", newline="") as text:
        writer = csv.writer(text)
        writer.writerow(_COLUMNS)
        for row in rows:
            *cells, time = (cell_text(row[place]) for place in places)
            # A sheet's times are fractions of a day, which may be a hair off the minute.
            moment = datetime.datetime.fromisoformat(time) + datetime.timedelta(seconds=0.5)
            if moment.date() < _END:
                writer.writerow([*cells, moment.isoformat(" ", "seconds")])
    return packed.getvalue()


def _error(cause: str, remedy: str) -> WhenvError:
    return WhenvError(
        f"{cause}: {remedy}, or get {ADDRESS} yourself and put it at {_data_folder() / _ARCHIVE}. "
        f"Its SHA-256 is {ARCHIVE_SHA256}, and WHENV_DATA can name another folder"
    )
