"""Mutation testing of the firmware, against the tests in host_tests/firmware. It needs `fork`.

It works on a temporary copy of the checkout. What each test covers, and each mutant's fate, are
kept between runs.
"""

import argparse
import builtins
import functools
import gc
import importlib
import json
import os
import shutil
import signal
import sys
import tempfile
import time
import zlib
from collections import Counter
from importlib.machinery import SourceFileLoader
from pathlib import Path

import pytest
from _pytest.runner import runtestprotocol

ROOT = Path(__file__).resolve().parent.parent
CACHE = ROOT / ".pytest_cache" / "mutate"
LONGEST_TEST_S = 2  # of CPU; a test that takes more is left out


def substitute(code_for):
    """Have benches and plain imports run `code_for(file, source, filename)`, if it gives code."""
    from backlight_sim.mcu import sandbox

    compile_for_bench, get_code = sandbox._compile, SourceFileLoader.get_code

    @functools.cache
    def changed(source, filename):
        _, found, file = filename.rpartition("backlight/")
        return found and code_for(file, source, filename)

    def code_for_import(loader, name):
        code = _is_firmware(name) and changed(loader.get_data(loader.path), loader.path)
        return code or get_code(loader, name)

    sandbox._compile = lambda text, name, mode: (
        changed(text, name) or compile_for_bench(text, name, mode)
    )
    SourceFileLoader.get_code = code_for_import


def reimport(test_modules):
    """Import the firmware afresh, and point the test modules' names at the new objects."""
    old = {name: sys.modules.pop(name) for name in list(sys.modules) if _is_firmware(name)}
    fresh = {name: vars(importlib.import_module(name)) for name in old}

    def identity(key, value):
        """Equal numbers and strings may be one object, so their names tell them apart."""
        return id(value), key if isinstance(value, int | str | None) else ""

    new = {
        identity(key, value): fresh[name].get(key)
        for name, module in old.items()
        for key, value in vars(module).items()
        if not key.startswith("__")
    }
    for names in map(vars, test_modules):
        names.update({key: new.get(identity(key, value), value) for key, value in names.items()})


def _is_firmware(name):
    return name.partition(".")[0] == "backlight"


def forked(work):
    """Run `work(say)` in a child. Gives what it said, and whether it got to its end."""
    reader, writer = os.pipe()
    if not (child := os.fork()):
        try:
            work(lambda message: os.write(writer, json.dumps(message).encode() + b"\n"))
            os._exit(0)
        finally:
            os._exit(1)
    os.close(writer)
    with open(reader) as pipe:
        said = [json.loads(line) for line in pipe]
    return said, not os.waitpid(child, 0)[1]


def run(item, seconds):
    """A failure or a time-out ends the process."""
    signal.setitimer(signal.ITIMER_PROF, seconds)
    runtestprotocol(item, log=False)
    signal.setitimer(signal.ITIMER_PROF, 0)


def load(name):
    path = CACHE / f"{name}.jsonl"
    return dict(map(json.loads, path.read_text().splitlines())) if path.exists() else {}


def store(name, key, value):
    CACHE.mkdir(parents=True, exist_ok=True)
    with open(CACHE / f"{name}.jsonl", "ab", buffering=0) as file:
        file.write(json.dumps([key, value]).encode() + b"\n")


class Mutator:
    def __init__(self, options):
        self.options = options
        self.survivors = 0
        self.sound = set()

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, call):
        if call.excinfo and not call.excinfo.errisinstance(pytest.skip.Exception):
            os._exit(1)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session):
        from backlight_tools.simulation import make_bench

        version = functools.cache(lambda path: zlib.crc32(path.read_bytes()))
        self.items = {f"{item.nodeid} {version(item.path)}": item for item in session.items}
        support = {module for name, module in sys.modules.items() if name.startswith("support.")}
        self.modules = support | {item.module for item in session.items}
        if any("benches" in item.fixturenames for item in session.items):
            for board in Path("boards").glob("*.toml"):  # warms what every child needs
                with make_bench(board.stem):
                    pass
        gc.freeze()
        while self.items.keys() - load("claimed").keys():
            said, finished = forked(self.record)
            if not said and not finished:
                pytest.exit("the firmware cannot be imported")
        self.coverage = {
            key: (found[0], set(found[1]))
            for key, found in load("coverage").items()
            if key in self.items
        }
        print(f"{len(self.coverage)} of {len(self.items)} tests pass in time", flush=True)
        for target in self.options.targets:
            self.mutate(*target.rpartition("backlight/")[2].split(":"))
        return True

    def record(self, say):
        from backlight_sim.mcu import sandbox
        from support.mutants import traced

        hits = set()
        builtins.__hit__ = hits.add
        sandbox._BUILTINS += " __hit__"
        substitute(lambda file, source, filename: traced(source, filename, f"{file} "))
        reimport(self.modules)
        on_import = set(hits)
        for key, item in self.items.items():
            if key not in load("claimed"):  # afresh, so that two runs at once share the work
                store("claimed", key, True)
                say(key)
                hits.clear()
                began = time.process_time()
                run(item, LONGEST_TEST_S)
                seconds = time.process_time() - began
                direct = "benches" not in item.fixturenames
                store("coverage", key, [seconds, sorted(hits | on_import if direct else hits)])

    def mutate(self, file, functions=""):
        from support.mutants import mutants

        fates, tally, twins, killers = load("fates"), Counter(), Counter(), {}
        for mutant in mutants(Path("firmware/backlight", file).read_text()):
            if functions and mutant.function not in functions.split(","):
                continue
            if mutant.function in self.options.skip.split(","):
                continue
            key = f"{file} {mutant.statement} | {mutant.change}"
            twins[key] += 1
            key += "'" * (twins[key] - 1)
            killer = self.options.survivors and fates.get(key)
            if not killer:
                killer = self.hunt(file, mutant, killers)
                store("fates", key, killer)
            if killer:
                killers[killer] = mutant.line
            else:
                print(f"{file}:{mutant.line} {mutant.function}: {mutant.change}", flush=True)
            tally[bool(killer)] += 1
        print(f"{file}: {tally[True]} killed, {tally[False]} survived", flush=True)
        self.survivors += tally[False]

    def hunt(self, file, mutant, killers):
        """The test that kills a mutant, if one does."""
        statement = f"{file} {mutant.statement}"
        costs = {key: cost for key, (cost, hits) in self.coverage.items() if statement in hits}
        if not costs:  # it may be newer than the records
            costs = {key: cost for key, (cost, _) in self.coverage.items()}

        def promise(key):
            near = abs(killers.get(key, -99) - mutant.line) < 8
            return costs[key] * len(self.coverage[key][1]) ** -0.5 / (20 if near else 1)

        def attempt(say):
            say("import")
            signal.setitimer(signal.ITIMER_PROF, LONGEST_TEST_S)
            substitute(lambda name, _, filename: name == file and mutant.code(filename))
            reimport(self.modules)
            for key in sorted(costs, key=promise):
                if time.process_time() > self.options.budget:
                    break
                say(key)
                run(self.items[key], 1 + 5 * costs[key])

        said, survived = forked(attempt)
        if survived:
            return None
        if said[-1] == "import" or self.passes(said[-1]):
            return said[-1]
        print(f"left out, as it fails with no mutant: {said[-1]}", flush=True)
        del self.coverage[said[-1]]
        return self.hunt(file, mutant, killers)

    def passes(self, key):
        def attempt(_):
            reimport(self.modules)
            run(self.items[key], 1 + 5 * self.coverage[key][0])

        if key not in self.sound and forked(attempt)[1]:
            self.sound.add(key)
        return key in self.sound


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="+", metavar="FILE[:FUNCTION,...]")
    parser.add_argument("--skip", default="", metavar="FUNCTION,...")
    parser.add_argument("--survivors", action="store_true", help="pass over mutants already killed")
    parser.add_argument("--afresh", action="store_true", help="forget what earlier runs found")
    parser.add_argument("--budget", type=float, default=2, help="CPU seconds for each mutant")
    parser.add_argument("--tests", nargs="+", default=["host_tests/firmware"], metavar="PATH")
    options = parser.parse_args()
    for target in options.targets:
        file = target.rpartition("backlight/")[2].partition(":")[0]
        if not (ROOT / "firmware/backlight" / file).is_file():
            parser.error(f"firmware/backlight has no file {file}")
    if options.afresh:
        shutil.rmtree(CACHE, ignore_errors=True)
    with tempfile.TemporaryDirectory() as copy:
        for folder in ("firmware", "tools", "host_tests", "boards", "docs"):
            shutil.copytree(ROOT / folder, Path(copy, folder))
        shutil.copy(ROOT / "pyproject.toml", copy)
        os.chdir(copy)
        sys.path[:1] = [str(Path(copy, folder)) for folder in ("firmware", "tools", "host_tests")]
        sys.dont_write_bytecode = False  # each child imports the firmware again
        mutator = Mutator(options)
        quiet = ["-qq", "-s", "--timeout=0", "--assert=plain", "-p", "no:cacheprovider"]
        quiet += ["-p", "no:debugging"]  # pdb imports `code`, and would find firmware/code.py
        failed = pytest.main([*quiet, *options.tests], [mutator])
    return failed or bool(mutator.survivors)


if __name__ == "__main__":
    sys.exit(main())
