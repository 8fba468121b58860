"""A trained agent on disk: a folder with `agent.json` and the safetensors file that it names.

Nothing here is a pickle, so loading runs no code. A save writes new weights beside the old ones
and then replaces the JSON in one step, so that the folder is whole whenever the process dies.
"""

import hashlib
import json
from collections.abc import Mapping
from importlib.metadata import version
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import safetensors.numpy
from safetensors import SafetensorError

from whenv.core.errors import MissingFileError, WhenvError
from whenv.core.files import write_atomically
from whenv.core.types import Array

INDEX = "agent.json"


class Format(NamedTuple):
    """What one method's checkpoints hold. Its version is that of no other method."""

    version: int
    shapes: Mapping[str, tuple[int, ...]]
    """Of the arrays that play. Others only serve resuming."""


class Checkpoint(NamedTuple):
    version: int
    arrays: dict[str, Array]
    training: dict[str, Any]  # the settings, the progress and the learning curve


def save(folder: Path, checkpoint: Checkpoint) -> None:
    data = safetensors.numpy.save(checkpoint.arrays)
    digest = hashlib.sha256(data).hexdigest()
    index = {
        "format_version": checkpoint.version,
        "whenv_version": version("whenv"),
        "sha256": digest,
        "weights": _weights_name(digest),
        "training": checkpoint.training,
    }
    write_atomically(folder / _weights_name(digest), data)
    write_atomically(folder / INDEX, json.dumps(index, indent=1).encode() + b"\n")
    for old in folder.glob(_weights_name("?" * 12)):
        if old.name != index["weights"]:
            old.unlink()


def load(folder: Traversable, *formats: Format) -> Checkpoint:
    """A checkpoint of one of these formats."""
    known = {each.version: each for each in formats}
    if not (folder / INDEX).is_file():
        raise MissingFileError(
            f"{folder} holds no trained agent, for it has no {INDEX}: "
            "give the folder that `whenv train --out` wrote"
        )
    try:
        index = json.loads((folder / INDEX).read_bytes())
        if index["format_version"] > max(known):
            raise WhenvError(
                f"the checkpoint in {folder} has format version {index['format_version']}, which "
                f"is newer than this whenv reads ({max(known)}): upgrade whenv"
            )
        found = known[index["format_version"]]
        name, digest = Path(index["weights"]).name, index["sha256"]
        training = dict(index["training"])
    except WhenvError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError):
        raise _damaged(folder, f"{INDEX} is not as whenv wrote it") from None
    if not (folder / name).is_file():
        raise _damaged(folder, f"its weights, {name}, are missing")
    data = (folder / name).read_bytes()
    if hashlib.sha256(data).hexdigest() != digest:
        raise _damaged(folder, f"{name} does not match its checksum")
    try:
        arrays = safetensors.numpy.load(data)
    except (SafetensorError, KeyError):
        raise _damaged(folder, f"{name} is not a safetensors file of float32 arrays") from None
    for key, shape in found.shapes.items():  # Kernels check no index.
        array = arrays.get(key, np.zeros(0))
        if array.shape != shape or array.dtype != "f4" or not np.isfinite(array).all():
            raise _damaged(folder, f"{key} is not a finite float32 array of shape {shape}")
    return Checkpoint(found.version, arrays, training)


def _damaged(folder: Traversable, fault: str) -> WhenvError:
    return WhenvError(f"the checkpoint in {folder} is damaged: {fault}. Restore it, or train again")


def _weights_name(digest: str) -> str:
    return f"weights-{digest[:12]}.safetensors"
