"""Writing files so that a kill, a full disk or a second run loses nothing."""

import contextlib
import os
import shutil
import uuid
from collections.abc import Iterator
from pathlib import Path

from whenv.core.errors import CannotWriteError, WhenvError

_DRAFT, _DRAFT_LOCK, _LOCK = ".whenv-draft-", ".held", ".whenv-lock"
_NOT_LOCKED = OSError, NotImplementedError  # The lock is taken, or the file system has no locks.


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a draft to write, which takes the place of `path` only once it is whole."""
    target = Path(os.path.realpath(path))
    with writing(path), _draft(target.parent, path.suffix.lower()) as draft:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)


@contextlib.contextmanager
def _draft(folder: Path, suffix: str) -> Iterator[Path]:
    """An empty temporary file. Those that killed runs left in the folder are removed first.

    Each draft has a lock file. The system frees a dead process's lock, so a draft whose lock can be
    taken is one that nobody is writing.
    """
    import filelock  # Too slow to load with the package.

    for old in [file for file in folder.glob(f"{_DRAFT}*") if file.suffix != _DRAFT_LOCK]:
        its_lock = old.with_suffix(_DRAFT_LOCK)
        with contextlib.suppress(*_NOT_LOCKED):
            filelock.FileLock(its_lock, timeout=0).acquire().lock.release()
            _remove(old, its_lock)
    draft = folder / f"{_DRAFT}{uuid.uuid4().hex}{suffix}"
    own_lock = draft.with_suffix(_DRAFT_LOCK)
    own_lock.touch()  # Fails if the folder is missing, which filelock would make.
    lock = filelock.FileLock(own_lock, timeout=0)
    try:
        with contextlib.suppress(*_NOT_LOCKED):
            lock.acquire()
        draft.touch()
        yield draft
    finally:
        lock.release()
        _remove(draft, own_lock)


def _remove(*paths: Path) -> None:
    for path in paths:
        with contextlib.suppress(OSError):
            path.unlink()


def check_writable(folder: Path) -> None:
    """Raises OSError if not. `tempfile` would retry for ever where Windows denies the write."""
    with _draft(folder, ""):
        pass


def write_atomically(path: Path, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)


def append(path: Path, content: bytes) -> None:
    """Add to a file. A kill can leave the last addition cut short, so readers must expect that."""
    with writing(path), path.open("ab") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


@contextlib.contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's errors into ours, which name the path and a way out."""
    try:
        yield
    except OSError as error:
        if isinstance(error, WhenvError):
            raise
        # Windows denies access to a file that another program has open.
        denied = isinstance(error, PermissionError)
        advice = "close the file if another program has it open" if denied else "make room"
        raise CannotWriteError(
            f"cannot write {path} ({error.strerror or error}): {advice}, or choose another place"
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
