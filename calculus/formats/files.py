"""Files as people save them, and outputs that appear whole or not at all."""

import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from calculus.errors import InputError
from calculus.formats.packing import unpacked

PathLike = str | os.PathLike[str]


def name_of(path: PathLike) -> str:
    return "standard input" if path == "-" else os.fspath(path)


@contextmanager
def reading(path: PathLike) -> Iterator[BinaryIO]:
    """Opens a file, or standard input for `-`."""
    if path == "-":
        yield sys.stdin.buffer
        return
    try:
        stream = open(path, "rb")  # noqa: SIM115 - errors of the caller's block are not this file's
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", name_of(path)) from None
    with stream:
        yield stream


def read_bytes(path: PathLike) -> bytes:
    with reading(path) as stream:
        return stream.read()


def read_text(path: PathLike) -> str:
    return decoded(read_bytes(path), name_of(path))


def decoded(data: bytes, source: str) -> str:
    """A text file with LF line ends. What is not UTF-8 is read as Windows' superset of Latin-1."""
    data = b"\n".join(unpacked(data, source).splitlines()) + b"\n"
    try:
        return data.decode()
    except UnicodeError:
        return data.decode("cp1252", "replace")


@contextmanager
def writing(path: PathLike, *inputs: PathLike) -> Iterator[BinaryIO]:
    """Writes under a temporary name, and renames when the block ends well. `-` is standard output.

    An output that is one of `inputs` is refused.
    """
    if path == "-":
        yield sys.stdout.buffer
        return
    name, target = os.fspath(path), os.path.realpath(path)
    if os.path.isfile(target) and any(os.path.exists(other) and os.path.samefile(other, target) for other in inputs):
        raise InputError("it is an input too, and would be overwritten", name)
    # A pipe or a device cannot be replaced by renaming.
    direct = os.path.exists(path) and not os.path.isfile(path)
    temporary = name if direct else os.path.join(os.path.dirname(target), f".maxres-{os.urandom(6).hex()}.part")
    try:
        stream = open(temporary, "wb" if direct else "xb")  # noqa: SIM115 - closed below, before the rename
    except OSError as error:
        raise InputError(f"cannot write it: {error.strerror}", name) from None
    try:
        with stream:
            yield stream
        if not direct:
            with suppress(FileNotFoundError):
                os.chmod(temporary, stat.S_IMODE(os.stat(target).st_mode))
            os.replace(temporary, target)
    except OSError as error:
        error.filename = error.filename or name
        raise
    finally:
        if not direct:
            with suppress(FileNotFoundError):
                os.unlink(temporary)


def quoted(word: bytes | str) -> str:
    """A word from a user's file, made safe and short for a message."""
    text = word if isinstance(word, str) else word.decode(errors="replace")
    return repr(text if len(text) <= 30 else text[:30] + "...")
