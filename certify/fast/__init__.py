"""The fast checker. Its compiled code only accepts steps, or stops.

Where it stops, at `conclude` or at a fault, the reference checker takes over with the part of the state that this one
step needs. So both give the same verdict in the same words, and the hot code holds no messages.
"""

import dataclasses
from collections.abc import Iterator
from itertools import chain, islice
from typing import BinaryIO

from certify import decoder, wcnf
from certify.fast.replay import Replay
from certify.fast.text import as_binary
from certify.reference import Checker
from certify.verdict import StepError, Verdict


def verify(formula: bytes, proof: BinaryIO) -> Verdict:
    text = wcnf.unpack(formula)
    replay = Replay(text)
    try:
        binary, chunks = decoder.open_certificate(proof)
    except StepError as error:
        return error.verdict(0)
    return finish(replay, text, chunks if binary else as_binary(chunks))


def finish(replay: Replay, text: bytes, chunks: Iterator[bytes]) -> Verdict:
    """The verdict on the binary steps in `chunks`. `text` is the formula that `replay` was given."""
    try:
        steps = decoder.binary_steps(_rest(replay, chunks))
        last = list(islice(steps, 1))
    except StepError as error:
        return error.verdict(replay.steps + 1)
    name, fields = last[0] if last else ("", [])
    checker = Checker([])
    checker.formula = wcnf.parse(text) if name == "model" else []
    replay.hand_over(checker, _integers(fields), set(fields[2]) if name == "replace" else set())
    verdict = checker.run(chain(last, steps if name == "conclude" else ()))
    if name != "conclude" and verdict.steps > replay.steps:
        raise RuntimeError(f"the two checkers disagree about step {verdict.steps}")
    return dataclasses.replace(verdict, cost_preserving=None)


def _rest(replay: Replay, chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Replays as far as it can, and returns the bytes from there on."""
    pending, wanted = bytearray(), 0
    for chunk in chunks:
        pending += chunk
        if len(pending) < wanted:
            continue
        taken = replay.run(pending)
        if replay.text_left:
            pending[replay.text_start :] = _after_text(chunks, replay.text_left)
        del pending[:taken]
        if replay.stopped:
            return chain([bytes(pending)], chunks)
        wanted = 2 * len(pending)  # A long step is decoded anew only when twice as much of it has come.
    return iter([bytes(pending[replay.run(pending) :])])


def _after_text(chunks: Iterator[bytes], left: int) -> bytes:
    """Skips the rest of a text, and returns an empty text with what follows it, or nothing if it is cut off."""
    for chunk in chunks:
        if len(chunk) >= left:
            return b"\0" + chunk[left:]
        left -= len(chunk)
    return b""


def _integers(field: object) -> set[int]:
    """All that may be a clause's number."""
    if isinstance(field, list | tuple):
        return set().union(*map(_integers, field))
    return {abs(field)} if isinstance(field, int) else set()
