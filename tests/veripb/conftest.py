import subprocess

import pytest

import maxres


@pytest.fixture(scope="session")
def veripb(veripb_program):
    """Runs the real checker, and returns its verdict: the bounds, with None as infinite, or its complaint."""

    def verdict(formula, proof):
        command = [veripb_program, "--wcnf", "-c", formula, proof]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120)
        words = done.stdout.splitlines()[-1].split() if done.returncode == 0 else []
        # A warning would follow the verdict, such as the one about assumed constraints.
        if words[:3] != ["s", "VERIFIED", "BOUNDS"] or "Warning" in done.stdout:
            return (done.stdout + done.stderr)[:2000]
        return tuple(None if word == "INF" else int(word) for word in (words[3], words[-1]))

    return verdict


@pytest.fixture
def confirmed(veripb, tmp_path):
    """Exports a proof for a formula's file or bytes, and returns the verdict, which VeriPB must share."""

    def verdict(formula, proof):
        if isinstance(formula, bytes):
            (tmp_path / "formula.wcnf").write_bytes(formula or b"c no clauses\n")
            formula = tmp_path / "formula.wcnf"
        ours = maxres.export(formula, proof, veripb=tmp_path / "proof.pbp")
        assert ours, str(ours.rejection)
        assert veripb(formula, tmp_path / "proof.pbp") == (ours.lower, ours.upper)
        return ours

    return verdict
