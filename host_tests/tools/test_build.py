import ast
import errno
from pathlib import Path

import pytest

from backlight_tools import build, config, imports, outdir, profile
from backlight_tools.errors import UserError
from backlight_tools.resources import FIRMWARE_PACKAGE, shipped_boards
from support.profiles import PLAIN

FIRST = {"main.py": b"one", "pkg/a.mpy": b"a", "old/b.mpy": b"b"}
SECOND = {"main.py": b"two", "pkg/a.mpy": b"a", "new/c.mpy": b"c"}


def tree(root):
    return {
        path.relative_to(root).as_posix(): path.is_file() and path.read_bytes()
        for path in root.rglob("*")
    }


def test_the_tree_is_bytecode_but_for_the_entry_scripts(tmp_path):
    board = profile.load("pico-bd9423")
    build.build(board, tmp_path)
    files = tree(tmp_path)
    assert {name for name in files if name.endswith(".py")} == {"boot.py", "main.py"}
    assert {"backlight/ports.mpy", "backlight/bd9423_shell.mpy"} < files.keys()
    for name in build.linked(board).keys() - {"boot.py", "main.py"}:
        assert files[name[:-2] + "mpy"][:3] == b"M\x06\x00"  # version 6, no native code


def test_imports_are_followed_into_functions_but_not_for_the_type_checker(tmp_path):
    for name, text in {
        "__init__.py": "",
        "a.py": "def f():\n from .sub import b\nif TYPE_CHECKING:\n from . import hints",
        "sub/__init__.py": "import json",
        "sub/b.py": "from ..c import name",
        "c.py": "from . import a",
        "chosen.py": "",
        "hints.py": "",
        "unused.py": "",
    }.items():
        (tmp_path / "pkg" / name).parent.mkdir(exist_ok=True)
        (tmp_path / "pkg" / name).write_text(text)
    found = imports.closure(tmp_path / "pkg", {"main.py": "import pkg.a"}, ["pkg.chosen"])
    modules = ["__init__", "a", "c", "chosen", "sub/__init__", "sub/b"]
    assert list(found) == [f"pkg/{name}.py" for name in modules]


@pytest.mark.parametrize("name", shipped_boards())
def test_the_config_has_exactly_what_the_firmware_declares(name):
    board = profile.load(name)
    protocols = ("Config", f"{board.ic.module.capitalize()}Config")
    protocols += ("SyncConfig",) * ("sync" in board.ic.pins)
    declared = {
        line.target.id
        for node in ast.parse((FIRMWARE_PACKAGE / "_types.pyi").read_text()).body
        if isinstance(node, ast.ClassDef) and node.name in protocols
        for line in node.body
        if isinstance(line, ast.AnnAssign)
    }
    if "adim" not in board.pins:
        declared = {each for each in declared if not each.startswith("ADIM_")}
    assert config.values(board).keys() == declared


def test_the_config_is_integers_and_strings_whatever_the_file_is_called(tmp_path):
    path = tmp_path / "Zoë's panel #2.toml"
    path.write_text(PLAIN)
    module = ast.parse(config.source(profile.load(path)))
    values = {line.targets[0].id: ast.literal_eval(line.value) for line in module.body}
    assert values["BOARD"] == "Zoë's panel #2"
    kinds = {type(node.value) for node in ast.walk(module) if isinstance(node, ast.Constant)}
    assert kinds == {int, str}


def test_source_that_does_not_compile_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(build, "linked", lambda _: {"main.py": "", "backlight/x.py": "def ("})
    with pytest.raises(UserError, match=r"cannot compile backlight/x\.py"):
        build.build(profile.load("pico-bd9423"), tmp_path / "out")
    assert tree(tmp_path) == {}


def test_a_rebuild_drops_its_stale_files_and_keeps_the_users(tmp_path):
    outdir.update(tmp_path, FIRST)
    (tmp_path / "pkg/notes.txt").write_bytes(b"mine")
    outdir.update(tmp_path, SECOND)
    found = tree(tmp_path)
    del found[outdir.MANIFEST]
    assert found == {**SECOND, "pkg/notes.txt": b"mine", "pkg": False, "new": False}


@pytest.mark.parametrize("built_before", [False, True])
def test_the_users_own_main_is_never_overwritten(tmp_path, built_before):
    if built_before:
        outdir.update(tmp_path, FIRST)
    (tmp_path / "main.py").write_bytes(b"mine")
    before = tree(tmp_path)
    with pytest.raises(UserError, match=r"main\.py; move them away"):
        outdir.update(tmp_path, SECOND)
    assert tree(tmp_path) == before


def test_a_linked_folder_is_not_written_through(tmp_path):
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "pkg").symlink_to(tmp_path / "elsewhere")
    with pytest.raises(UserError, match=r"pkg/a\.mpy"):
        outdir.update(tmp_path, FIRST)


@pytest.mark.parametrize("moves_that_work", range(8))
def test_a_failure_at_any_step_leaves_the_directory_as_it_was(
    tmp_path, monkeypatch, moves_that_work
):
    outdir.update(tmp_path, FIRST)
    before, rename, count = tree(tmp_path), Path.rename, iter(range(99))

    def failing_once(source, target):
        if next(count) == moves_that_work:
            raise OSError(errno.ENOSPC, "No space left on device")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", failing_once)
    with pytest.raises(UserError, match="No space left"):
        outdir.update(tmp_path, SECOND)
    assert tree(tmp_path) == before
