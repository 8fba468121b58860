"""A trained agent on disk: a folder with `agent.json` and the safetensors file that it names.

Nothing here is a pickle, so loading runs no code. A save writes new weights beside the old ones
and then replaces the JSON in one step, so that the folder is whole whenever the process dies.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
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
from whenv.policies.specs import AGENT_INDEX

INDEX = AGENT_INDEX
LAYERS = (0, 2, 4)
"""The places of a network's linear layers in its `torch.nn.Sequential`. ReLUs lie between them."""

Weights = Mapping[str, Array]
"""Float32 arrays under torch's names, such as `scorer.0.weight`."""
Shape = tuple[int | str, ...]
"""A name stands for any length, which must be the same wherever that name occurs."""


class Format(NamedTuple):
    """What one method's checkpoints hold. No two methods share a version."""

    version: int
    shapes: Mapping[str, Shape]
    """Of the arrays that are needed to play. Any others are only for resuming."""


class Checkpoint(NamedTuple):
    version: int
    arrays: dict[str, Array]
    training: dict[str, Any]  # the settings, the progress and the learning curve


def shapes_of(name: str, widths: Shape) -> dict[str, Shape]:
    """Of the arrays of a network with these widths, from inputs to outputs."""
    return {
        f"{name}.{layer}.{part}": shape
        for layer, inputs, outputs in zip(LAYERS, widths[:-1], widths[1:], strict=True)
        for part, shape in (("weight", (outputs, inputs)), ("bias", (outputs,)))
    }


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


def load(folder: Traversable, formats: Iterable[Format]) -> Checkpoint:
    """A checkpoint of one of these formats."""
    if not (folder / INDEX).is_file():
        raise MissingFileError(
            f"{folder} holds no trained agent, for it has no {INDEX}: "
            "give the folder that `whenv train --out` wrote"
        )
    try:
        index = json.loads((folder / INDEX).read_bytes())
        found = _format(folder, index["format_version"], formats)
        name, digest = Path(index["weights"]).name, index["sha256"]
        training = dict(index["training"])
    except WhenvError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError):
        raise damaged(folder, f"{INDEX} is not as whenv wrote it") from None
    if not (folder / name).is_file():
        raise damaged(folder, f"its weights, {name}, are missing")
    data = (folder / name).read_bytes()
    if hashlib.sha256(data).hexdigest() != digest:
        raise damaged(folder, f"{name} does not match its checksum")
    try:
        arrays = safetensors.numpy.load(data)
    except (SafetensorError, KeyError):
        raise damaged(folder, f"{name} is not a safetensors file of float32 arrays") from None
    lengths: dict[str, int] = {}
    for key, shape in found.shapes.items():  # Kernels check no index.
        array = arrays.get(key, np.zeros(0))
        wanted = tuple(
            lengths.setdefault(side, max(length, 1)) if isinstance(side, str) else side
            for side, length in zip(shape, (*array.shape, 1, 1), strict=False)
        )
        if array.shape != wanted or array.dtype != "f4" or not np.isfinite(array).all():
            raise damaged(folder, f"{key} is not a finite float32 array of shape {wanted}")
    return Checkpoint(found.version, arrays, training)


def _format(folder: Traversable, version: int, formats: Iterable[Format]) -> Format:
    newest = 0
    for each in formats:
        if each.version == version:
            return each
        newest = max(newest, each.version)
    if version > newest:
        raise WhenvError(
            f"the checkpoint in {folder} has format version {version}, which is newer than this "
            f"whenv reads ({newest}): upgrade whenv"
        )
    raise KeyError(version)


def damaged(folder: Traversable, fault: str) -> WhenvError:
    return WhenvError(f"the checkpoint in {folder} is damaged: {fault}. Restore it, or train again")


def _weights_name(digest: str) -> str:
    return f"weights-{digest[:12]}.safetensors"
