"""`check --jobs`: carries the shares that `certify.join` deals to processes of this machine, and their reports back."""

import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from itertools import chain, islice
from typing import IO, Any, BinaryIO

import certify
from calculus import processes
from certify import decoder, join
from certify.fast.text import as_binary
from certify.verdict import StepError

PIECE = 1 << 19  # bytes; a pipe holds the next piece while one is checked
REFERENCE_PIECE = 1 << 17


def check(formula: bytes, proof: BinaryIO, jobs: int, reference: bool = False) -> certify.Verdict:
    """The verdict of `certify.check`, from two or more processes."""
    try:
        binary, chunks = decoder.open_certificate(proof)
    except StepError as error:
        join.follow(formula, [], reference)  # a bad formula is named first, as it is without jobs
        return error.verdict(0)
    rounds = join.deal(chunks if binary else as_binary(chunks), jobs, REFERENCE_PIECE if reference else PIECE)
    first = list(islice(rounds, 1))
    if None in first[0]:  # it is all one piece
        return join.join([join.follow(formula, (shares[0] for shares in chain(first, rounds) if shares[0]), reference)])
    with ExitStack() as stack:
        children = []
        for _ in range(jobs):
            children.append(processes.start(__name__, "serve"))
            stack.callback(processes.end, children[-1])
        inputs = [child.stdin for child in children if child.stdin]
        for stream in inputs:
            _sent(stream, (formula, reference))
        for shares in chain(first, rounds):
            # A checker hangs up when it rejects. The others still get this piece, since one of them may own it.
            if not all(list(map(_sent, inputs, shares))):
                break
        for stream in inputs:
            with suppress(BrokenPipeError):
                stream.close()
        reports = []
        for child in children:
            assert child.stdout
            answer = child.stdout.read()
            if child.wait():
                raise ChildProcessError(f"a checker's process ended with status {child.returncode}")
            if isinstance(report := pickle.loads(answer), Exception):
                raise report
            reports.append(report)
    return join.join(reports)


def serve() -> None:
    """Reads the formula and its shares from standard input, and answers with its report."""
    messages = _received(sys.stdin.buffer)
    answer: join.Report | Exception
    for formula, reference in islice(messages, 1):
        try:
            answer = join.follow(formula, messages, reference)
        except (ValueError, MemoryError, RuntimeError) as error:
            answer = error
        with suppress(BrokenPipeError), open(sys.stdout.fileno(), "wb", closefd=False) as output:
            # A long report would otherwise wait for a parent that waits to write.
            os.close(sys.stdin.fileno())
            output.write(pickle.dumps(answer))


def _sent(stream: IO[bytes], message: object) -> bool:
    try:
        if message is not None:
            pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
            stream.flush()
    except BrokenPipeError:
        return False
    return True


def _received(stream: IO[bytes]) -> Iterator[Any]:
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            yield pickle.load(stream)
