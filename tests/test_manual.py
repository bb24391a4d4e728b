"""Runs what the manual shows. In a transcript, `$ ` starts a command, and `> ` a line typed to the tutor."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import ROOT

PAGES = sorted(page.name for page in (ROOT / "docs").glob("*.md") if "```console" in page.read_text(encoding="utf-8"))


def transcripts(text):
    """Each command of the page's console blocks, with the output shown for it."""
    for block in re.findall(r"(?ms)^```console\n(.*?)^```", text):
        yield from re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", block)


def output_of(command, shown, folder):
    typed = "".join(re.findall(r"(?m)^> (.*\n)", shown))
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "COLUMNS": "100", "PYTHONUTF8": "1"}
    options = {"cwd": folder, "env": environment, "encoding": "utf-8", "timeout": 120}
    return subprocess.run(command, shell=True, input=typed, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("page", PAGES)
def test_the_page_shows_what_happens(page, folder):
    path = ROOT / "docs" / page
    commands = list(transcripts(path.read_text(encoding="utf-8")))
    assert commands
    for command, shown in commands:
        out = output_of(command, shown, folder).stdout
        assert doctest.OutputChecker().check_output(shown, out, doctest.ELLIPSIS), f"$ {command}\n{out}"
    assert not doctest.testfile(str(path), module_relative=False, encoding="utf-8").failed
