"""Joins the firmware's modules into a few, with their constants written in place.

On a Pico every import costs about 9 ms before a byte is read, and every name costs heap. The joined
modules answer to their old names once they are loaded, but constants can no longer be imported.
"""

import ast
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.util import resolve_name
from pathlib import PurePosixPath

from .imports import is_type_checking

PACKAGE = "backlight"

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)


@dataclass(frozen=True)
class _Symbol:
    unit: str  # the joined module that has it
    name: str


@dataclass
class _Module:
    package: str  # where its relative imports start
    tree: ast.Module
    unit: str = ""
    names: dict[str, _Symbol | ast.Constant] = field(default_factory=dict)

    def source_of(self, node: ast.ImportFrom) -> str:
        return resolve_name("." * node.level + (node.module or ""), self.package)


def link(sources: Mapping[str, str], groups: Sequence[Sequence[str]]) -> dict[str, str]:
    """Paths and sources, from those of the package's modules.

    Each group becomes one module, named after its first, and takes in whatever its members import
    at the top that no earlier group has. The other modules stay apart, to be loaded on first use.
    """
    modules = {_module_name(path): _parse(path, text) for path, text in sources.items()}
    units: dict[str, list[str]] = {}
    for group in (*groups, *([name] for name in sorted(modules, key=lambda n: n.count(".")))):
        unit = group[0] if group[0].count(".") < 2 else f"{PACKAGE}.{group[0].split('.')[-1]}"
        members = [each for name in group for each in _claim(name, unit, modules, group[0])]
        if members:
            units[unit] = members
    for members in units.values():
        # `policy.action` becomes a bare name, which no function's own variable may then hide.
        functions = [
            n for m in members for n in ast.walk(modules[m].tree) if isinstance(n, _FUNCTIONS)
        ]
        taken = {name for function in functions for name in _own_names(function)}
        for name in members:
            _define(name, modules, taken)
    return {_path(unit): _join(unit, members, modules) for unit, members in units.items()}


def _module_name(path: str) -> str:
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def _path(unit: str) -> str:
    return f"{PACKAGE}/__init__.py" if unit == PACKAGE else unit.replace(".", "/") + ".py"


def _parse(path: str, text: str) -> _Module:
    tree = ast.parse(text, path)
    tree.body = [node for node in tree.body if not is_type_checking(node)]
    return _Module(".".join(PurePosixPath(path).parent.parts), tree)


def _claim(name: str, unit: str, modules: dict[str, _Module], root: str) -> Iterator[str]:
    """The unclaimed modules that `name` needs, each after its own needs, and then itself."""
    module = modules[name]
    if module.unit or (name == PACKAGE) != (root == PACKAGE):
        return
    module.unit = unit
    for node in module.tree.body:
        if isinstance(node, ast.ImportFrom) and node.level:
            source = module.source_of(node)
            for needed in (source, *(f"{source}.{alias.name}" for alias in node.names)):
                if needed in modules:
                    yield from _claim(needed, unit, modules, root)
    yield name


def _define(name: str, modules: dict[str, _Module], taken: set[str]) -> None:
    """Settle what each top-level name of a module is to become."""
    module = modules[name]
    for node in module.tree.body:
        if isinstance(node, ast.ImportFrom) and node.level:
            exported = modules[module.source_of(node)].names
            module.names |= {a.name: exported[a.name] for a in node.names if a.name in exported}
            continue
        value = _constant(node, module) if name != PACKAGE else None
        for defined in _defined(node):
            linked = defined if defined not in taken else f"{name.split('.')[-1]}_{defined}"
            module.names[defined] = value or _Symbol(module.unit, linked)
            if not value:
                taken.add(linked)


def _defined(node: ast.stmt) -> list[str]:
    if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
        return [node.name]
    if isinstance(node, ast.Assign | ast.AnnAssign):
        targets = node.targets if isinstance(node, ast.Assign) else [node.target]
        return [each.id for t in targets for each in ast.walk(t) if isinstance(each, ast.Name)]
    return []


def _own_names(function: ast.AST) -> set[str]:
    nodes = list(ast.walk(function))
    names = {node.arg for node in nodes if isinstance(node, ast.arg)}
    names |= {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    return names - {name for n in nodes if isinstance(n, ast.Global) for name in n.names}


def _constant(node: ast.stmt, module: _Module) -> ast.Constant | None:
    """The value of `NAME = ...`, where that is a number or a text made from other constants."""
    if not isinstance(node, ast.Assign) or not all(
        isinstance(target, ast.Name) and target.id.isupper() for target in node.targets
    ):
        return None
    known = {
        key: each.value for key, each in module.names.items() if isinstance(each, ast.Constant)
    }
    plain = (ast.Constant, ast.BinOp, ast.UnaryOp, ast.operator, ast.unaryop, ast.Load)
    for part in ast.walk(node.value):
        if not (isinstance(part, plain) or (isinstance(part, ast.Name) and part.id in known)):
            return None
    value = eval(compile(ast.Expression(node.value), "constant", "eval"), known)
    return ast.Constant(value) if isinstance(value, int | str | bytes) else None


def _join(unit: str, members: list[str], modules: dict[str, _Module]) -> str:
    lines: list[str] = []
    for name in members:
        module = modules[name]
        rewriter = _Rewriter(module, modules)
        for node in module.tree.body:
            if any(isinstance(module.names[each], ast.Constant) for each in _defined(node)):
                continue
            rewritten = rewriter.visit(ast.Module([node], []))
            for statement in rewritten.body:
                text = ast.unparse(ast.fix_missing_locations(statement))
                if not (isinstance(statement, ast.Import | ast.ImportFrom) and text in lines):
                    lines.append(text)
    absorbed = [name for name in members if name != unit]
    if len(members) > 1:
        lines.append(
            f"import sys\nfor _ in {tuple(absorbed)}: sys.modules[_] = sys.modules[__name__]"
        )
    return "\n".join(lines) + "\n"


class _Rewriter(ast.NodeTransformer):
    def __init__(self, module: _Module, modules: dict[str, _Module]) -> None:
        self._module = module
        self._modules = modules
        self._names = dict(module.names)
        self._siblings: dict[str, _Module] = {}  # imported whole, and used as `sibling.name`

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST | list[ast.stmt]:
        if not node.level:
            return node
        source = self._module.source_of(node)
        wanted: dict[str, list[ast.alias]] = {}
        for alias in node.names:
            if sibling := self._modules.get(f"{source}.{alias.name}"):
                if sibling.unit != self._module.unit:
                    raise ValueError(f"import names from {source}.{alias.name}, not the module")
                self._siblings[alias.name] = sibling
                continue
            found = self._names[alias.name] = self._modules[source].names[alias.name]
            if isinstance(found, _Symbol) and found.unit != self._module.unit:
                wanted.setdefault(found.unit, []).append(ast.alias(found.name))
        imports: list[ast.stmt] = [ast.ImportFrom(unit, names, 0) for unit, names in wanted.items()]
        return imports or ([ast.Pass()] if node not in self._module.tree.body else [])

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return _use(self._names[node.id], node.ctx) if node.id in self._names else node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if isinstance(node.value, ast.Name) and node.value.id in self._siblings:
            return _use(self._siblings[node.value.id].names[node.attr], node.ctx)
        return self.generic_visit(node)

    def generic_visit(self, node: ast.AST) -> ast.AST:
        outer = self._names
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            found = outer.get(node.name)
            if isinstance(found, _Symbol) and node in self._module.tree.body:
                node.name = found.name
        if isinstance(node, _FUNCTIONS):
            own = _own_names(node)
            self._names = {name: found for name, found in outer.items() if name not in own}
        super().generic_visit(node)
        self._names = outer
        return node

    def visit_JoinedStr(self, node: ast.JoinedStr) -> ast.expr:
        """As `format`: newer CPythons write f-strings out with quoting that MicroPython lacks."""
        template, values = "", []
        for part in node.values:
            if isinstance(part, ast.FormattedValue):
                conversion = "" if part.conversion < 0 else "!" + chr(part.conversion)
                spec = ":" + ast.unparse(part.format_spec)[2:-1] if part.format_spec else ""
                template += "{" + conversion + spec + "}"
                values.append(self.visit(part.value))
            else:
                template += ast.literal_eval(part).replace("{", "{{").replace("}", "}}")
        return ast.Call(ast.Attribute(ast.Constant(template), "format", ast.Load()), values, [])


def _use(found: _Symbol | ast.Constant, context: ast.expr_context) -> ast.expr:
    return ast.Name(found.name, context) if isinstance(found, _Symbol) else found
