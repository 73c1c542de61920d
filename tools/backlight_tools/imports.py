"""Which of the firmware's modules a program needs, going by its import statements."""

import ast
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from importlib.util import resolve_name
from pathlib import Path, PurePosixPath


def closure(package: Path, scripts: Mapping[str, str], modules: Iterable[str]) -> dict[str, str]:
    """Path and source of `modules` and of all in `package` that they or the scripts import."""
    pending = [*modules]
    for path, text in scripts.items():
        pending += _imported(path, text)
    seen: set[str] = set()
    found: dict[str, str] = {}
    while pending:
        name = pending.pop()
        if name in seen or name.partition(".")[0] != package.name:
            continue
        seen.add(name)
        pending.append(name.rpartition(".")[0])
        stem = name.replace(".", "/")
        for path in (f"{stem}/__init__.py", f"{stem}.py"):
            file = package.parent / path
            # Where the file system ignores case, a class Chip must not match chip.py.
            if file.is_file() and file.name in (each.name for each in file.parent.iterdir()):
                found[path] = file.read_text(encoding="utf-8")
                pending += _imported(path, found[path])
                break
    return dict(sorted(found.items()))


@cache
def _imported(path: str, text: str) -> tuple[str, ...]:
    """Every dotted name that may be a module: in `from a import b`, both a and a.b."""
    package = ".".join(PurePosixPath(path).parent.parts)
    names: list[str] = []
    for node in _run_time_nodes(ast.parse(text, path)):
        if isinstance(node, ast.Import):
            names += (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            names += (base, *(f"{base}.{alias.name}" for alias in node.names))
    return tuple(names)


def is_type_checking(node: ast.AST) -> bool:
    return isinstance(node, ast.If) and getattr(node.test, "id", None) == "TYPE_CHECKING"


def _run_time_nodes(node: ast.AST) -> Iterator[ast.AST]:
    yield node
    children: Iterable[ast.AST] = ast.iter_child_nodes(node)
    if isinstance(node, ast.If) and is_type_checking(node):
        children = node.orelse
    for child in children:
        if not isinstance(child, ast.expr):
            yield from _run_time_nodes(child)
