"""What shows only in a process of its own: imports, memory and signals."""

import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = ROOT / "tests/data/certificates/v1"
PRELUDE = """
import io, itertools, re, sys, certify

class Stream:
    def __init__(self, *parts):
        self.chunks = itertools.chain([b"maxres certificate 1 text\\n"], *parts)

    def read(self, size):
        return next(self.chunks, b"")
"""


def python(*arguments, cwd=ROOT):
    return subprocess.run([sys.executable, *arguments], cwd=cwd, capture_output=True, text=True, timeout=120)


def test_the_reference_checker_needs_only_its_own_files(tmp_path):
    trusted = shutil.ignore_patterns("fast", "__pycache__")
    shutil.copytree(ROOT / "certify", tmp_path / "certify", ignore=trusted)
    (tmp_path / "example.proof").write_text("maxres certificate 1 text\nconclude 0 h\n")
    (tmp_path / "bad.wcnf").write_text("1 x 0\n")

    def run(*files):
        done = python("-S", "-E", "-m", "certify", *files, cwd=tmp_path)
        return done.returncode, done.stdout + done.stderr

    formula = SAMPLES / "every-step.wcnf"
    assert run(formula, SAMPLES / "every-step.binary") == (0, "s VERIFIED OPTIMUM 305\n")
    assert run(formula, "example.proof") == (
        0,
        "s VERIFIED BOUNDS 0 inf\nc every step keeps the cost of every assignment\n",
    )
    assert run(formula, formula)[0] == 1
    assert run(formula, formula)[1].startswith("s REJECTED\nc header: the first line")
    assert run("bad.wcnf", "example.proof")[1].startswith("bad.wcnf: line 1: a variable must be")
    assert [run(*files)[0] for files in (["bad.wcnf", formula], [formula, "missing"], [formula])] == [2, 2, 2]


def test_importing_is_light():
    loaded = python("-S", "-c", "import sys, certify; print(*sys.modules)").stdout.split()
    assert "certify" in loaded
    assert not {"gzip", "lzma", "bz2", "certify.fast", "certify.reference", "calculus", "maxres"} & set(loaded)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
@pytest.mark.parametrize(
    ("formula", "parts"),
    [
        pytest.param(
            "h 1 0", "[b'replace 0 h 100000000 0 0 100000000 0\\nunit 2\\nmodel 1 0\\n']", id="a high variable"
        ),
        pytest.param(
            "h 1 0",
            "(b''.join(b'imply h 1 2 3 4 5 6 7 8 0 1 0\\ndelete %d\\n' % n for n in range(k, k + 1000))"
            " for k in range(2, 1_500_002, 1000)), [b'model 1 0\\n']",
            id="lemmas that are deleted",
        ),
        pytest.param(
            "9999999 1 0 9999999 -1 2 0 9999999 -2 0",
            "[b'model 1 0\\nassume 3\\n'], [b'imply 1 0 1 2 3 0\\n' * 1000] * 2000, [b'abandon\\n']",
            id="one long scope",
        ),
    ],
)
def test_memory_follows_the_live_formula(formula, parts):
    script = f"""{PRELUDE}
formula = b"{formula}"
print(certify.check(formula, Stream({parts}, [b"conclude 0 %d\\n" % certify.cost(formula, [1])])).verified)
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""
    verified, kilobytes = python("-c", script).stdout.split()
    assert verified == "True"
    assert int(kilobytes) < 50_000


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
@pytest.mark.parametrize("reference", [False, True])
def test_ctrl_c_stops_an_endless_check(reference):
    script = f"""{PRELUDE}
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)
started = (print(flush=True) or b"note\\n" for _ in range(1))
certify.check(b"", Stream(started, itertools.repeat(b"scratch\\nkeep\\n" * 1000)), reference={reference})
"""
    with subprocess.Popen([sys.executable, "-c", script], cwd=ROOT, stdout=-1, stderr=-1) as process:
        try:
            process.stdout.readline()
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_verdict_that_cannot_be_written_is_no_rejection():
    command = [sys.executable, "-m", "certify", SAMPLES / "every-step.wcnf", SAMPLES / "every-step.binary"]
    with open("/dev/full", "w") as full:
        done = subprocess.run(command, cwd=ROOT, stdout=full, stderr=subprocess.PIPE, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (2, "the verdict cannot be written: No space left on device\n")
