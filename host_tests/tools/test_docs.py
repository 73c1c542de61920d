"""The manual's commands, examples and links, taken from the pages as they are written."""

import os
import re
import shlex
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from backlight_tools import cli
from support.light import cie

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# These need a board, an image or minutes. Other tests run them; here they are only parsed.
NOT_RUN_HERE = re.compile(r"backlight (flash|send|monitor|run|benchmark)\b|--pty|--uf2")


def blocks(page, language):
    found = re.findall(rf"^ *```{language}\n(.*?)^ *```", page.read_text("utf-8"), re.M | re.S)
    return [textwrap.dedent(block) for block in found]


def commands(page):
    lines = "".join(blocks(page, "sh"))
    lines = re.sub(r"\\\n|(?<=\|)\n", " ", lines).splitlines()
    return [line for line in lines if re.search(r"(^|\| +)backlight ", line)]


def shell(line, folder, typed=""):
    path = str(Path(sys.executable).parent) + os.pathsep + os.environ["PATH"]
    return subprocess.run(
        ["bash", "-o", "pipefail", "-c", line],
        cwd=folder,
        env={**os.environ, "PATH": path},
        input=typed,
        capture_output=True,
        text=True,
        check=False,
    )


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=lambda p: p.name)
def test_a_pages_commands_run_in_order(page, tmp_path):
    (tmp_path / "docs").mkdir()
    for line in commands(page):
        if NOT_RUN_HERE.search(line):
            words = shlex.split(line.rpartition("|")[2], comments=True)
            assert cli.make_parser().parse_args(words[1:])
        else:
            done = shell(line, tmp_path)
            assert (done.returncode, "error:" in done.stdout) == (0, False), (line, done.stderr)


@pytest.mark.slow
def test_the_readmes_session_is_what_the_simulator_prints(tmp_path):
    command, *shown = blocks(PAGES[0], "console")[0].splitlines()
    typed = "".join(line[2:] + "\n" for line in shown if line.startswith("> "))
    assert shell(command.removeprefix("$ "), tmp_path, typed).stdout.splitlines() == shown


def test_the_example_tests_pass(bench, benches):
    names = {}
    exec(blocks(ROOT / "docs/simulator.md", "python")[0], names)
    tests = [each for key, each in names.items() if key.startswith("test_")]
    assert tests
    for test in tests:
        test(benches if "benches" in test.__code__.co_varnames else bench)


def test_the_example_main_fades(benches):
    bench = benches(files={"main.py": blocks(ROOT / "docs/python.md", "python")[0]})
    bench.wait(seconds=2.5)
    assert bench.circuit.luminance() == pytest.approx(cie(80), rel=0.02)


def test_every_link_leads_somewhere():
    broken = []
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text("utf-8")):
            name, _, anchor = target.partition("#")
            path = page.parent / name if name else page
            if not path.exists():
                broken.append((page.name, target))
            elif anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
                if anchor not in (
                    re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings
                ):
                    broken.append((page.name, target))
    assert broken == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [p.name for p in PAGES[1:] if f"({p.relative_to(ROOT).as_posix()})" not in readme] == []
