"""What programs put around a file's content: gzip, xz or bzip2, then UTF-16 or a byte-order mark."""

import codecs
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from importlib import import_module
from itertools import chain
from typing import Any, BinaryIO

from calculus.errors import InputError

_CHUNK = 1 << 14
ALLOWANCE, RATIO = 64 << 20, 500  # a file may unpack to this many bytes, and that many more for each packed one

_COMPRESSIONS: dict[bytes, Callable[[], Any]] = {
    b"\x1f\x8b": lambda: import_module("zlib").decompressobj(wbits=31),
    b"\xfd7zXZ\x00": lambda: import_module("lzma").LZMADecompressor(),
    b"BZh": lambda: import_module("bz2").BZ2Decompressor(),
}
_UTF16 = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_MARKS = (*_COMPRESSIONS, *_UTF16, codecs.BOM_UTF8)
_FOREIGN = {
    b"PK\x03\x04": "a zip archive or an office document",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
    b"7z\xbc\xaf": "a 7-Zip archive",
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
}


def unpacked(data: bytes, source: str) -> bytes:
    return b"".join(_unpacking(_chunks(data), source)) if data.startswith((*_MARKS, *_FOREIGN)) else data


def unpacked_stream(stream: BinaryIO, source: str, start: bytes = b"") -> io.BufferedReader:
    """The content of a file of any size, of which `start` was read already. `peek` shows its first line."""
    chunks = chain([start], iter(lambda: stream.read(_CHUNK), b""))
    first, rest = _peeked(_unpacking(chunks, source), 100)
    return io.BufferedReader(_Joined(chain([first], rest)))


def head(data: bytes, source: str, size: int = 1 << 16) -> bytes:
    """The start of the content, without unpacking the rest."""
    return _peeked(_unpacking(_chunks(data), source), size)[0][:size]


def refuse_if_no_text(content: bytes, source: str) -> None:
    """Names two kinds of unpacked content that have no mark at their start."""
    if content[257:263] in (b"ustar\0", b"ustar ") and b"\0" in content[:100]:
        raise InputError("it is a tar archive; take the file out of it", source)
    if re.match(rb"\0?([\t-~]\0){4}", content):
        raise InputError("it looks like UTF-16 without a byte-order mark; save it as UTF-8", source)


def _unpacking(chunks: Iterable[bytes], source: str) -> Iterator[bytes]:
    """The content, piece by piece. UTF-16 becomes UTF-8."""
    start, rest = _peeked(iter(chunks))
    for magic, decompressor in _COMPRESSIONS.items():
        if start.startswith(magic):
            start, rest = _peeked(_decompressed(chain([start], rest), decompressor, source))
            break
    for magic, kind in _FOREIGN.items():
        if start.startswith(magic):
            raise InputError(f"it is {kind}; save it as plain text, or pack it with gzip, xz or bzip2", source)
    if not start.startswith(_UTF16):
        yield from chain([start.removeprefix(codecs.BOM_UTF8)], rest)
        return
    try:
        yield from map(str.encode, codecs.iterdecode(chain([start], rest), "utf-16"))
    except UnicodeError as error:
        raise InputError(f"it starts as UTF-16, but is damaged: {getattr(error, 'reason', error)}", source) from None


def extension(name: str) -> str:
    """A file name's, in lower case and without that of a compression."""
    found = re.search(r"\.(\w+?)(\.(gz|xz|bz2))?$", name.lower())
    return found[1] if found else ""


def packing(output: BinaryIO, name: str) -> AbstractContextManager[Any]:
    """The stream behind the compression that its name asks for. The same content gives the same bytes."""
    match name.lower().rpartition(".")[1:]:
        case ".", "gz":
            packed = import_module("gzip").GzipFile("", "wb", 6, output, mtime=0)
        case ".", "xz":
            packed = import_module("lzma").LZMAFile(output, "wb")
        case ".", "bz2":
            packed = import_module("bz2").BZ2File(output, "wb")
        case _:
            return nullcontext(output)
    return io.BufferedWriter(packed, 1 << 16)


def _chunks(data: bytes) -> Iterator[bytes]:
    return (data[start : start + _CHUNK] for start in range(0, len(data), _CHUNK))


def _peeked(chunks: Iterator[bytes], size: int = 8) -> tuple[bytes, Iterator[bytes]]:
    """At least `size` bytes, if there are as many, and the chunks after them."""
    start = b""
    for chunk in chunks:
        start += chunk
        if len(start) >= size:
            break
    return start, chunks


def _decompressed(chunks: Iterator[bytes], decompressor: Callable[[], Any], source: str) -> Iterator[bytes]:
    """A file may hold many streams, as pbzip2 writes them. The libraries' own loops would drop a damaged one."""
    stream, room = None, ALLOWANCE
    for packed in chunks:
        room += RATIO * len(packed)
        while packed := packed if stream else packed.lstrip(b"\0"):
            stream = stream or decompressor()
            try:
                part = stream.decompress(packed, room + 1)
            except MemoryError:
                raise
            except Exception as error:  # each library has errors of its own, with no common base
                raise InputError(f"it looks compressed, but cannot be unpacked: {error}", source) from None
            room -= len(part)
            if room < 0:
                raise InputError(f"it unpacks past the limit of {RATIO} times its size; unpack it first", source)
            yield part
            packed, stream = (stream.unused_data, None) if stream.eof else (b"", stream)
    if stream:
        raise InputError("it looks compressed, but cannot be unpacked: it is cut off", source)


class _Joined(io.RawIOBase):
    """Chunks as a stream."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._current = filter(None, chunks), io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if count := self._current.readinto(buffer):
            return count
        self._current = io.BytesIO(next(self._chunks, b""))
        return self._current.readinto(buffer)
