"""Compares a stand-in with the published stubs, or the real module, that it stands in for.

A stand-in may offer less than the original. It must not offer more: no name, keyword or
positional argument that would work in the simulator and fail on the device.

    assert differences(stand_in.Pin, from_stub(path)["Pin"], "Pin") == []
"""

import ast
import inspect
from dataclasses import dataclass, field
from pathlib import Path

import pytest

STUBS = Path(__file__).parents[2] / ".stubs"


@dataclass
class Api:
    """A module, class, function or constant. A call's overloads are taken together."""

    members: dict = field(default_factory=dict)
    positional: float = 0
    keywords: set = field(default_factory=set)
    any_keyword: bool = False

    def __getitem__(self, name):
        return self.members[name]


def stub_file(port, name):
    """One of the files that `.ci/stubs` installs. Without it the test skips."""
    path = STUBS / port / name
    if not path.exists():
        pytest.skip(f"the {port} stubs are not installed; run .ci/stubs")
    return path


def from_stub(path):
    return _scope(ast.parse(Path(path).read_text(encoding="utf-8")).body, method=False)


def _scope(body, method):
    api = Api()
    for node in body:
        if isinstance(node, ast.ClassDef):
            inner = api.members[node.name] = _scope(node.body, method=True)
            made = inner.members.get("__init__", Api())
            inner.positional, inner.keywords = made.positional, made.keywords
            inner.any_keyword = made.any_keyword
        elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            call, args = api.members.setdefault(node.name, Api()), node.args
            count = len(args.posonlyargs) + len(args.args) - method
            call.positional = max(call.positional, float("inf") if args.vararg else count)
            call.keywords |= {each.arg for each in args.args + args.kwonlyargs}
            call.any_keyword |= bool(args.kwarg)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                api.members.setdefault(ast.unparse(target), Api())
    return api


def from_object(thing, method=False):
    """The public interface of a live module, class or function."""
    api = Api()
    if inspect.ismodule(thing) or inspect.isclass(thing):
        for name in dir(thing):
            member = inspect.getattr_static(thing, name, None)
            if not name.startswith("_") and not inspect.ismodule(member):
                plain = inspect.isclass(thing) and inspect.isfunction(member)
                api.members[name] = from_object(getattr(thing, name), plain)
    if callable(thing):
        try:
            parameters = list(inspect.signature(thing).parameters.values())[method:]
        except ValueError:
            return api
        for each in parameters:
            api.positional += each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD)
            api.positional += float("inf") if each.kind == each.VAR_POSITIONAL else 0
            api.any_keyword |= each.kind == each.VAR_KEYWORD
            if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY):
                api.keywords.add(each.name)
    return api


def differences(stand_in, original, name):
    """What the stand-in accepts and the original does not. Each is an Api or a live object."""
    ours, theirs = (x if isinstance(x, Api) else from_object(x) for x in (stand_in, original))
    found = []
    if ours.positional > theirs.positional:
        found.append(f"{name} takes {ours.positional} positional, not {theirs.positional}")
    if not theirs.any_keyword:
        extra = sorted(ours.keywords - theirs.keywords) + ["**"] * ours.any_keyword
        found += [f"{name} takes {keyword}=" for keyword in extra]
    for key, member in ours.members.items():
        if key in theirs.members:
            found += differences(member, theirs[key], f"{name}.{key}")
        else:
            found.append(f"{name}.{key} does not exist")
    return found
