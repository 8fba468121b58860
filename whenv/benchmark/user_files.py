"""Finding the user's files behind a policy, to hash them and to send them to a cluster."""

import ast
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from pathlib import Path

from whenv.core.errors import WhenvError
from whenv.policies.specs import statistics_for
from whenv.results import folder

_OURS = ("whenv", "whenv_agents", "whenv_baselines")
_MAX_BYTES = 2**30


def agent_files(path: Path) -> dict[str, bytes]:
    """A model with its statistics, or a checkpoint folder without the benchmark results in it."""
    path = path.resolve()
    inside = [
        file
        for file in sorted(path.rglob("*"))
        if file.is_file() and file.name not in folder.FILES and not file.name.startswith(".")
    ]
    files = inside if path.is_dir() else list(filter(None, [path, statistics_for(path)]))
    if sum(file.stat().st_size for file in files) > _MAX_BYTES:
        raise WhenvError(f"{path} holds over 1 GiB: copy the agent to a folder of its own")
    return {file.relative_to(path.parent).as_posix(): file.read_bytes() for file in files}


def module_files(modules: Iterable[str]) -> dict[str, bytes]:
    """The source of imported modules, and of those beside them that they import in turn.

    Installed packages are left out. A package of the user's is taken whole.
    """
    files: dict[str, bytes] = {}
    waiting = [found for module in sorted(modules) if (found := _locate(module))]
    while waiting:
        root, name = waiting.pop()
        if name in _OURS:
            continue
        for file in [root / f"{name}.py", *sorted((root / name).rglob("*.py"))]:
            path = file.relative_to(root).as_posix()
            if path not in files and file.is_file():
                files[path] = file.read_bytes()
                waiting += [(root, imported) for imported in _imports(files[path])]
    return dict(sorted(files.items()))


def is_users(module: str | None) -> bool:
    """Whether an imported module is the user's own, as a script or a notebook is."""
    source = getattr(sys.modules.get(module or ""), "__file__", None)
    if not module or not source:
        return module == "__main__"
    installed = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return module.split(".")[0] not in _OURS and not any(
        map(Path(source).is_relative_to, installed)
    )


def _locate(module: str) -> tuple[Path, str] | None:
    """The folder from which a module of the user's was imported, and its top name there."""
    if not is_users(module) or not (source := getattr(sys.modules[module], "__file__", None)):
        return None
    file = Path(source).absolute()
    top = [file, *file.parents][module.count(".") + (file.stem == "__init__")]
    return top.parent, top.stem


def _imports(source: bytes) -> Iterator[str]:
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return  # A broken file in a package does no harm until something imports it.
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]
