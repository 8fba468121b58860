"""Kinds of env never import each other, and shared code neither imports nor names one."""

import ast
import itertools
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from whenv.core.registry import IDS, families, short_name

ROOT = Path(__file__).parents[1]
KINDS = sorted({type(family).__module__.split(".")[1] for family in families()})
MAY_NAME_KINDS = {"__init__.py", "bounds.py", "core/registry.py"}  # The exports and the registry.
HELP = re.compile(r"help$|Flag$|repeated$", re.IGNORECASE)


def modules(of_kinds):
    for path in sorted((ROOT / "whenv").rglob("*.py")):
        own = path.relative_to(ROOT / "whenv")
        if (own.parts[0] in KINDS) == of_kinds and own.as_posix() not in MAY_NAME_KINDS:
            yield own.as_posix(), ast.parse(path.read_text("utf-8"))


def is_for_readers(node):
    """Whether it is a docstring, or a help text of the commands."""
    match node:
        case ast.Expr(ast.Constant()):
            return True
        case ast.keyword(str(name)) | ast.Assign([ast.Name(name)]):
            return bool(HELP.search(name))
        case ast.Call(ast.Name(name) | ast.Attribute(attr=name)):
            return bool(HELP.search(name))
    return False


def words(node):
    """Each name and each string in the code, with whether it is a name."""
    if is_for_readers(node):
        return
    for _, value in ast.iter_fields(node):
        for each in value if isinstance(value, list) else [value]:
            if isinstance(each, ast.AST):
                yield from words(each)
            elif isinstance(each, str):
                yield each, not isinstance(node, ast.Constant)


def classes(of_kinds):
    nodes = (node for _, tree in modules(of_kinds) for node in ast.walk(tree))
    return {node.name for node in nodes if isinstance(node, ast.ClassDef)}


def mentions(tree, own_classes):
    """A folder in a name or a module's path, a class in a string, or an id.

    A class in a name would have to be imported, which the import contracts refuse.
    """
    folders, ids = "|".join(KINDS), "|".join(map(short_name, IDS))
    in_text = re.compile(rf"\b({ids})\b|whenv\w*[./]({folders})\b|^({folders})$")
    in_name = re.compile(rf"(?<![a-z])({folders})(?![a-z])", re.IGNORECASE)
    return [
        word
        for word, is_name in words(tree)
        if (in_name.search(word) if is_name else in_text.search(word) or word in own_classes)
    ]


def test_no_shared_module_names_a_kind():
    own_classes = classes(of_kinds=True) - classes(of_kinds=False)
    found = {path: mentions(tree, own_classes) for path, tree in modules(of_kinds=False)}
    assert {path: named for path, named in found.items() if named} == {}


@pytest.mark.parametrize(
    ("code", "is_found"),
    [
        ("if settings.is_fleet: pass", True),
        ("load('whenv.fleet.family:FLEET')", True),
        ("def watch(env='AtticSwap'): pass", True),
        ("error = f'use whenv/Fleet-v0, not {name}'", True),
        ("type(view).__name__ == 'Longlist'", True),
        ("def watch():\n 'Such as AtticSwap.'", False),
        ("Option(help='Such as AtticSwap.')", False),
    ],
)
def test_what_counts_as_naming_a_kind(code, is_found):
    assert bool(mentions(ast.parse(code), {"Longlist"})) == is_found


def test_the_import_contracts_refuse_every_import_of_a_kind_from_outside_it(tmp_path):
    pytest.importorskip("importlinter")
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    for package in ("whenv", "baselines/whenv_baselines", "agents/whenv_agents"):
        skipped = shutil.ignore_patterns("__pycache__", "shipped*")
        shutil.copytree(ROOT / package, tmp_path / Path(package).name, ignore=skipped)
    homes = {kind: [f"whenv.{kind}", f"whenv_baselines.{kind}"] for kind in KINDS}
    shared = [each.parent.name for each in ROOT.glob("whenv/*/__init__.py")]
    pairs = [
        pair
        for one, other in itertools.permutations(KINDS, 2)
        for pair in itertools.product(homes[one], homes[other])
    ]
    pairs += [(f"whenv.{each}", f"whenv.{kind}") for each in {*shared} - {*KINDS} for kind in KINDS]
    for number, (source, target) in enumerate(pairs):
        (tmp_path / target.replace(".", "/") / "target.py").touch()
        (tmp_path / source.replace(".", "/") / f"bad{number}.py").write_text(
            f"import {target}.target"
        )
    script = "from importlinter.cli import lint_imports_command as run; run(['--no-cache'])"
    ran = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    report = " ".join(ran.stdout.decode(errors="replace").split())
    assert ran.returncode == 1
    assert [
        (source, target)
        for number, (source, target) in enumerate(pairs)
        if f"{source}.bad{number} -> {target}.target" not in report
    ] == []
