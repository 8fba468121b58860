"""Fetching one file whose checksum is known.

Pooch does most of this, but limits neither a download's size nor its whole time.
"""

import hashlib
import http.client
import time
import urllib.error
import urllib.request

from whenv.core.errors import printable
from whenv.core.progress import progress

MAX_BYTES = 64 * 2**20
SILENT_SECONDS, TOTAL_SECONDS = 20.0, 900.0
PAUSES = (1.0, 3.0)  # The seconds before each further try.

_TEMPORARY_STATUSES = (408, 429, 500, 502, 503, 504)


class DownloadError(Exception):
    """A failed download. Its message gives only the cause: the caller adds what to do about it."""


def download(address: str, sha256: str) -> bytes:
    """The file's content. After a temporary fault, such as a broken connection, it tries again."""
    deadline, pauses = time.monotonic() + TOTAL_SECONDS, list(PAUSES)
    while True:
        try:
            content = _fetch(address, deadline)
            break
        except (OSError, http.client.HTTPException) as error:
            lasting = False
            if isinstance(error, urllib.error.HTTPError):
                error.close()
                lasting = error.code not in _TEMPORARY_STATUSES
            if lasting or not pauses or time.monotonic() > deadline:
                cause = error.reason if type(error) is urllib.error.URLError else error
                raise DownloadError(printable(str(cause))[:200]) from None
            time.sleep(pauses.pop(0))
    if (found := hashlib.sha256(content).hexdigest()) != sha256:
        raise DownloadError(f"what came has the wrong checksum, {found}")
    return content


def _fetch(address: str, deadline: float) -> bytes:
    request = urllib.request.Request(address, headers={"User-Agent": "whenv"})
    content = bytearray()
    with urllib.request.build_opener().open(request, timeout=SILENT_SECONDS) as response:
        size = getattr(response, "length", None) or 0
        with progress("downloading, kB", size // 1000 or None) as report:
            # `read1` does not wait for a full chunk, so a slow server cannot outlast the deadline.
            while max(size, len(content)) <= MAX_BYTES and (chunk := response.read1(2**16)):
                content += chunk
                report(len(content) // 1000)
                if time.monotonic() > deadline:
                    raise DownloadError(f"it took over {TOTAL_SECONDS:g} seconds")
    if max(size, len(content)) > MAX_BYTES:
        raise DownloadError(f"it is over the limit of {MAX_BYTES:,} bytes")
    if len(content) < size:
        raise ConnectionError(f"the connection broke after {len(content):,} of {size:,} bytes")
    return bytes(content)
