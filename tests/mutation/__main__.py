"""Mutation-tests the reference checker: each small change to it must fail a test, or be explained in survivors.txt.

One pytest session collects the quick tests and notes which functions each one calls. Each mutant then gets a fork of
that process, with one function's code swapped, and runs the tests that call it until one fails.
"""

import argparse
import ast
import gc
import importlib
import os
import re
import resource
import signal
import sys
import time
from collections import defaultdict
from pathlib import Path
from types import CodeType, FunctionType

import pytest

from tests.mutation.mutants import mutants
from tests.mutation.survivors import MODULES, ROOT, TESTS, explained

MEMORY = 4 << 30


class Campaign:
    """A pytest plugin that replaces the loop over the tests."""

    def __init__(self, pattern):
        self.pattern = pattern
        self.failed = False
        self.fault = None
        self.seconds = {}
        self.callers = defaultdict(list)  # for each function, the tests that call it, the likeliest killer first
        self.tried, self.survivors, self.untested = [], [], []

    def pytest_runtest_logreport(self, report):
        self.failed |= report.failed

    def pytest_runtestloop(self, session):
        for item in session.items:
            self.measure(item)
        if self.failed or session.testsfailed:
            self.fault = "the tests fail without any mutant"
            return True
        for tests in self.callers.values():
            tests.sort(key=self.seconds.get)
        quickest = sorted(session.items, key=self.seconds.get)
        modules = [importlib.import_module(f"certify.{name}") for name in MODULES]
        functions = {place_of(f.__code__): f for f in gc.get_objects() if isinstance(f, FunctionType)}
        gc.freeze()
        for module in modules:
            for mutant in mutants(Path(module.__file__)):
                if re.search(self.pattern, mutant.name):
                    place = module.__file__, mutant.owner
                    function = functions.get(place)
                    self.judge(mutant, module, function, self.callers[place] if function else quickest)
        return True

    def measure(self, item):
        forget(importlib.import_module("certify.table"))
        called, start = set(), time.process_time()
        sys.settrace(lambda frame, *_: called.add(frame.f_code))
        item.ihook.pytest_runtest_protocol(item=item, nextitem=None)
        sys.settrace(None)
        self.seconds[item] = time.process_time() - start
        for place in set(map(place_of, called)):
            self.callers[place].append(item)

    def judge(self, mutant, module, function, tests):
        reading, writing = os.pipe()
        if not (child := os.fork()):
            status = 1
            try:
                resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
                install(mutant, module, function)
                status = self.run(tests, writing)
            finally:
                os._exit(status)
        os.close(writing)
        with open(reading, "rb") as pipe:
            started = len(pipe.read())
        self.tried.append(mutant.name)
        if not os.waitpid(child, 0)[1]:
            self.survivors.append((mutant.name, f"{Path(module.__file__).name}:{mutant.line}"))
        elif started:
            tests.insert(0, tests.pop(started - 1))
        else:
            self.untested.append(mutant.name)

    def run(self, tests, progress):
        """A test that takes many times its usual CPU time has met an endless loop, and its timer ends the process."""
        for item in tests:
            os.write(progress, b".")
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.5 + 5 * self.seconds[item])
            item.ihook.pytest_runtest_protocol(item=item, nextitem=None)
            if self.failed:
                return 1
        return 0


def place_of(code):
    return code.co_filename, code.co_qualname


def install(mutant, module, function):
    code = compile(ast.Module([mutant.source], []), module.__file__, "exec")
    if function is None:
        exec(code, vars(module))
        return
    while code.co_qualname != mutant.owner:
        (code,) = (c for c in code.co_consts if isinstance(c, CodeType) and mutant.owner.startswith(c.co_qualname))
    function.__code__ = code
    forget(module)


def forget(module):
    """A cached result would hide a call, or a mutant."""
    for value in vars(module).values():
        getattr(value, "cache_clear", lambda: None)()


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.mutation", description=__doc__)
    parser.add_argument("pattern", nargs="?", default="", help="a regular expression that picks mutants by name")
    campaign = Campaign(parser.parse_args().pattern)
    options = ["-q", "--tb=no", "--assert=plain", "-p", "no:cacheprovider", "-p", "no:xdist", "-p", "no:logging"]
    with open(os.devnull, "w") as nowhere:
        sys.stdout, stdout = nowhere, sys.stdout
        status = pytest.main([*options, "-s", *(str(ROOT / path) for path in TESTS)], plugins=[campaign])
        sys.stdout = stdout
    if status or campaign.fault:
        return campaign.fault or f"pytest ended with status {status}"
    known, survivors = explained(), dict(campaign.survivors)
    unexplained = [name for name in survivors if name not in known]
    killed = [name for name in campaign.tried if name in known and name not in survivors]
    for name in unexplained:
        print(f"survived, {survivors[name]}: {name}")
    for name in killed:
        print(f"listed as a survivor, but killed: {name}")
    for name in campaign.untested:
        print(f"no test ran: {name}")
    count = len(campaign.tried)
    dead = count - len(survivors) - len(campaign.untested)
    print(f"{count} mutants: {dead} killed, {len(survivors) - len(unexplained)} explained")
    return 1 if unexplained or killed or campaign.untested or not count else 0


if __name__ == "__main__":
    sys.exit(main())
