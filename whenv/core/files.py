"""Writing files so that a kill, a full disk or a second run loses nothing."""

import contextlib
import os
import shutil
import uuid
from collections.abc import Iterator
from pathlib import Path

from whenv.core.errors import CannotWriteError, WhenvError

_DRAFT, _LOCK = ".whenv-draft-", ".whenv-lock"


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a draft to write, which takes the place of `path` only once it is whole."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f"{_DRAFT}{uuid.uuid4().hex}{path.suffix.lower()}")
    with writing(path):
        try:
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            with contextlib.suppress(OSError):
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()


def write_atomically(path: Path, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)


def append(path: Path, content: bytes) -> None:
    """Add to a journal. Its reader must allow for a torn end."""
    with writing(path), path.open("ab") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


@contextlib.contextmanager
def writing(path: Path) -> Iterator[None]:
    """Name the path in the errors of the system."""
    try:
        yield
    except OSError as error:
        if isinstance(error, WhenvError):
            raise
        raise CannotWriteError(
            f"cannot write {path} ({error.strerror or error}): make room, or choose another place"
        ) from None


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make an output folder, and keep other runs out. The system frees a dead process's lock."""
    import filelock  # Too slow to load with the package.

    if folder.is_file():
        raise WhenvError(f"{folder} is a file: give a folder to write to")
    lock = filelock.FileLock(folder / _LOCK, timeout=0)
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire()
        except filelock.Timeout:
            raise WhenvError(
                f"another run is writing to {folder}: wait for it, or choose another folder"
            ) from None
    try:
        yield
    finally:
        lock.release()
