"""Small changes to a firmware file's syntax tree, each of which a test ought to notice."""

import __future__

import ast
import copy
from dataclasses import dataclass

from backlight import protection

_PAIRS = (
    *((ast.Eq, ast.NotEq), (ast.In, ast.NotIn), (ast.Is, ast.IsNot), (ast.And, ast.Or)),
    *((ast.Lt, ast.LtE), (ast.Gt, ast.GtE), (ast.Add, ast.Sub), (ast.Mult, ast.FloorDiv)),
    *((ast.BitAnd, ast.BitOr), (ast.LShift, ast.RShift)),
)
_OPERATORS = {ast.BitXor: ast.BitOr} | dict(_PAIRS) | {second: first for first, second in _PAIRS}
_FAMILIES = (
    "min max",
    "any all",
    "LED_OPEN LED_SHORT LED_OCP SCP OVP OCP INPUT_OCP OVER_BOOST UVLO THERMAL_WARNING"
    " THERMAL_SHUTDOWN ISET_SHORT OVP_PIN RT_PIN FAIL_WIRE BUS REGISTER_LOSS",
    "NO_LINE FAIL",
    "FAIL1 FAIL2 BOTH",
    "HELD CLEARED PULSED",
    "LATCHED SELF_CLEARING COOLS_DOWN RESTARTS",
    "NOTHING OTHER_STRINGS ALL_STRINGS",
    "DARK EARLY LATE RUNNING ALWAYS",
    "NOTE DERATE RUN_ON RESTART",
    "OFF STARTING ON DEGRADED STOPPING DIAGNOSING RECOVERING LOCKOUT",
)
_NEXT_NAME = {
    name: names[(at + 1) % len(names)]
    for names in map(str.split, _FAMILIES)
    for at, name in enumerate(names)
}
_SIMPLE = (ast.Assign, ast.AugAssign, ast.AnnAssign, ast.Expr, ast.Raise, ast.Break, ast.Continue)


@dataclass
class Mutant:
    line: int
    function: str  # at the top level, the name that is assigned
    statement: str  # a key that outlasts edits elsewhere in the file
    change: str
    tree: ast.Module
    place: tuple
    new: ast.AST

    def code(self, filename):
        parent, field, index = self.place
        holder, key = (vars(parent), field) if index is None else (getattr(parent, field), index)
        old, holder[key] = holder[key], self.new
        try:
            return _compile(self.tree, filename)
        finally:
            holder[key] = old


def mutants(source):
    tree = ast.parse(source)
    for node, place, function, statement, inside in list(_walk(tree)):
        for new in _changes(node, place, inside):
            before, after = _head(node), _head(ast.copy_location(new, node))
            change = f"{before} -> {after} @{node.lineno - statement.lineno}:{node.col_offset}"
            key = f"{function}: {_head(statement)}"
            yield Mutant(node.lineno, function, key, change, tree, place, new)


def traced(source, filename, prefix):
    """Code that calls `__hit__` with each statement's key before it runs."""
    tree = ast.parse(source)
    found = [each for each in _walk(tree) if isinstance(each[0], ast.stmt)]
    keys = [f"{prefix}{function}: {_head(node)}" for node, _, function, _, _ in found]
    for (_, (parent, field, index), *_), key in reversed(list(zip(found, keys, strict=True))):
        call = ast.Call(ast.Name("__hit__", ast.Load()), [ast.Constant(key)], [])
        getattr(parent, field).insert(index, ast.Expr(call))
    return _compile(tree, filename)


def _compile(tree, filename):
    flags = __future__.annotations.compiler_flag
    return compile(ast.fix_missing_locations(tree), filename, "exec", flags, dont_inherit=True)


def _head(node):
    return ast.unparse(node).partition("\n")[0]


def _walk(parent, function="", statement=None, inside=False):
    for field, value in ast.iter_fields(parent):
        children = enumerate(value) if isinstance(value, list) else [(None, value)]
        for index, node in children:
            if not isinstance(node, ast.AST) or field in ("annotation", "returns"):
                continue
            name, owner = function, statement
            if isinstance(node, ast.stmt):
                if (
                    isinstance(getattr(node, "value", None), ast.Constant)
                    and type(node) is ast.Expr
                ):
                    continue
                if not inside and "TYPE_CHECKING" in _head(node):
                    continue
                owner = node
                if not inside and isinstance(node, ast.Assign):
                    name = ast.unparse(node.targets[0])
            is_function = isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef)
            name = node.name if is_function else name
            yield node, (parent, field, index), name, owner, inside
            yield from _walk(node, name, owner, inside or is_function)


def _changes(node, place, inside):
    def but(**fields):
        changed = copy.copy(node)
        vars(changed).update(fields)
        return changed

    if place[1] == "test" and not isinstance(node, ast.Constant):
        yield ast.UnaryOp(ast.Not(), node)
    if inside and (isinstance(node, _SIMPLE) or (type(node) is ast.Return and not node.value)):
        yield ast.Pass()
    match node:
        case ast.Compare(ops=ops):
            for at, op in enumerate(ops):
                yield but(ops=[*ops[:at], _OPERATORS[type(op)](), *ops[at + 1 :]])
        case ast.BinOp(op=op) | ast.AugAssign(op=op) if type(op) in _OPERATORS:
            yield but(op=_OPERATORS[type(op)]())
        case ast.BoolOp(op=op, values=values):
            yield but(op=_OPERATORS[type(op)]())
            for dropped in values:
                rest = [each for each in values if each is not dropped]
                yield but(values=rest) if rest[1:] else copy.copy(rest[0])
        case ast.UnaryOp(op=ast.Not() | ast.Invert()):
            yield copy.copy(node.operand)
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value)):
            yield ast.Constant(value + 1 + value // 10)
        case ast.Name(id=name, ctx=ast.Load()) if name in _NEXT_NAME:
            # The file may not import the other name, and a NameError would be no real kill.
            other = _NEXT_NAME[name]
            known = vars(protection)
            yield ast.Constant(known[other]) if other in known else ast.Name(other, ast.Load())
        case ast.Call(keywords=keywords):
            for dropped in keywords:
                yield but(keywords=[each for each in keywords if each is not dropped])
