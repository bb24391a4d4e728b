"""Steps in the text and the binary encoding of docs/certificate.md. One table of fields serves both, both ways."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice
from typing import Any, BinaryIO, Literal, Protocol

from calculus import steps
from calculus.errors import InputError
from calculus.formats.files import quoted
from calculus.formula import MAX_VARIABLE, Clause
from calculus.steps import Split, Step
from calculus.weights import HARD

VERSION = 1
MAGIC = b"maxres certificate"
Encoding = Literal["text", "binary"]

# In the order of their binary codes, from 1. A `*` marks a list.
_FIELDS: dict[type[Step], list[str]] = {
    steps.Resolve: ["number", "number", "literal", "weight", "*literal"],
    steps.Imply: ["weight", "*literal", "*hint"],
    steps.Replace: ["*premise", "*conclusion", "*variable", "text"],
    steps.Aggregate: ["number", "number"],
    steps.Absorb: ["number", "number"],
    steps.Harden: ["number"],
    steps.Unit: ["number"],
    steps.Delete: ["number"],
    steps.Assume: ["literal"],
    steps.Close: [],
    steps.Scratch: [],
    steps.Keep: [],
    steps.Abandon: [],
    steps.Model: ["*variable"],
    steps.Top: ["weight"],
    steps.Restart: [],
    steps.Note: ["text"],
    steps.Conclude: ["weight", "weight"],
}
CODES = {kind: code for code, kind in enumerate(_FIELDS, 1)}
_BY_CODE = {code: kind for kind, code in CODES.items()}
_BY_NAME = {kind.__name__.lower().encode(): kind for kind in _FIELDS}
_CHUNK = 1 << 16


class Output(Protocol):
    def write(self, data: bytes, /) -> object: ...


class Writer:
    """A sink that streams its steps to `output` as a certificate."""

    def __init__(self, output: Output, encoding: Encoding = "binary") -> None:
        self._output, self._encoding = output, encoding
        output.write(MAGIC + f" {VERSION} {encoding}\n".encode())

    def append(self, step: Step) -> None:
        self._output.write(encode(step, self._encoding))

    def append_binary(self, data: bytes) -> None:
        """Takes whole steps in the binary encoding, as compiled solvers write them."""
        if self._encoding == "binary":
            self._output.write(data)
        else:
            for step in decode(iter(data)):
                self.append(step)


class Reader:
    """The steps of a certificate, one at a time. It reads the syntax and judges nothing."""

    def __init__(self, stream: BinaryIO, source: str = "the certificate") -> None:
        self._stream, self._source = stream, source
        header = re.fullmatch(MAGIC + rb" ([1-9][0-9]*) (text\r?|binary)\n", stream.readline(100))
        if not header:
            raise InputError(f"a certificate starts with `maxres certificate {VERSION} text` or `binary`", source, 1)
        if int(header[1]) != VERSION:
            raise InputError(f"format version {int(header[1])} is unknown; this maxres reads {VERSION}", source, 1)
        self.encoding: Encoding = "binary" if header[2] == b"binary" else "text"

    def __iter__(self) -> Iterator[Step]:
        return self._text() if self.encoding == "text" else self._binary()

    def _text(self) -> Iterator[Step]:
        for number, line in enumerate(self._stream, 2):
            try:
                if not line.endswith(b"\n"):
                    raise InputError("the last line is cut off")
                fields = _TextFields(line[:-1].removesuffix(b"\r"))
                if fields.done() or (name := fields.word()) == b"c":
                    continue
                if name not in _BY_NAME:
                    raise InputError(f"{quoted(name)} is no step")
                step = _read(_BY_NAME[name], fields)
                if not fields.done():
                    raise InputError(f"{quoted(fields.word())} follows the end of the step")
            except InputError as error:
                raise InputError(error.cause, self._source, number) from None
            yield step

    def _binary(self) -> Iterator[Step]:
        count = 1
        try:
            for step in decode(chain.from_iterable(iter(partial(self._stream.read, _CHUNK), b""))):
                yield step
                count += 1
        except InputError as error:
            raise InputError(f"step {count}: {error.cause}", self._source) from None


def encode(step: Step, encoding: Encoding) -> bytes:
    kind = type(step)
    values = (getattr(step, name) for name in kind.__match_args__)
    atoms = chain.from_iterable(map(_atoms, _FIELDS[kind], values))
    if encoding == "text":
        words = [kind.__name__.lower(), *(_as_text(*atom) for atom in atoms)]
        return " ".join(words).rstrip().encode(errors="replace") + b"\n"
    return bytes([CODES[kind]]) + b"".join(_as_binary(*atom) for atom in atoms)


def decode(data: Iterator[int]) -> Iterator[Step]:
    """The steps in bytes of the binary encoding."""
    fields = _BinaryFields(data)
    for code in data:
        if code not in _BY_CODE:
            raise InputError(f"{code} is no step's code")
        yield _read(_BY_CODE[code], fields)


def _atoms(field: str, value: Any) -> Iterator[tuple[str, Any]]:
    if field.startswith("*"):
        for item in value:
            yield from _atoms(field[1:], item)
        yield "weight" if field == "*conclusion" else "number", 0
    elif field == "premise":
        yield from (("number", value[0]), ("weight", value[1]))
    elif field == "conclusion":
        yield "weight", value.weight
        yield from _atoms("*literal", value.literals)
    else:
        yield field, value


def _as_text(field: str, value: Any) -> str:
    if field == "text":
        return " ".join(value.split())
    if isinstance(value, Split):
        return f"?{value.literal}"
    return "h" if field == "weight" and value == HARD else str(value)


def _as_binary(field: str, value: Any) -> bytes:
    if field == "text":
        text: bytes = value.encode(errors="replace")
        return _as_binary("number", len(text)) + text
    if isinstance(value, Split):
        return b"\x01" + _as_binary("literal", value.literal)
    if field == "literal":
        value = 2 * abs(value) + (value < 0)
    elif field in ("weight", "hint"):
        value = (value + 1) & HARD
    septets = bytearray()
    while value > 127:
        septets.append(value & 127 | 128)
        value >>= 7
    septets.append(value)
    return bytes(septets)


class _TextFields:
    _WORD = re.compile(rb"[ \t]*([^ \t]+)[ \t]*")

    def __init__(self, line: bytes) -> None:
        self._line, self._at = line.strip(b" \t"), 0

    def done(self) -> bool:
        return self._at == len(self._line)

    def word(self) -> bytes:
        match = self._WORD.match(self._line, self._at)
        if not match:
            raise InputError("the step is cut short")
        self._at = match.end()
        return match[1]

    def number(self) -> int:
        return _decimal(self.word())

    def variable(self) -> int:
        return _decimal(self.word(), MAX_VARIABLE)

    def literal(self) -> int:
        return _signed(self.word())

    def weight(self) -> int:
        word = self.word()
        return HARD if word == b"h" else _decimal(word)

    def hint(self) -> int | Split:
        word = self.word()
        return Split(_not_zero(_signed(word[1:]))) if word.startswith(b"?") else _decimal(word)

    def text(self) -> str:
        rest, self._at = self._line[self._at :], len(self._line)
        return rest.decode(errors="replace")


def _decimal(word: bytes, limit: int = HARD - 1) -> int:
    if not (word.isdigit() and len(word) <= 20 and int(word) <= limit):
        raise InputError(f"expected an integer from 0 to {limit}, but found {quoted(word)}")
    return int(word)


def _signed(word: bytes) -> int:
    return _not_zero(-_decimal(word[1:], MAX_VARIABLE)) if word.startswith(b"-") else _decimal(word, MAX_VARIABLE)


def _not_zero(literal: int) -> int:
    if not literal:
        raise InputError("expected a literal, but found 0")
    return literal


class _BinaryFields:
    def __init__(self, data: Iterator[int]) -> None:
        self._data = data

    def number(self) -> int:
        value = shift = 0
        for byte in self._data:
            value |= (byte & 127) << shift
            shift += 7
            if value > HARD or shift > 70:
                raise InputError("an integer is past 64 bits")
            if byte < 128:
                return value
        raise InputError("the file is cut off")

    def variable(self) -> int:
        variable = self.number()
        if variable > MAX_VARIABLE:
            raise InputError(f"the variable {variable} is past the limit of {MAX_VARIABLE:,}")
        return variable

    def literal(self) -> int:
        code = self.number()
        if code == 1 or code >> 1 > MAX_VARIABLE:
            raise InputError(f"{code} is no literal's code")
        return -(code >> 1) if code & 1 else code >> 1

    def weight(self) -> int:
        return (self.number() - 1) & HARD

    def hint(self) -> int | Split:
        code = self.number()
        return Split(_not_zero(self.literal())) if code == 1 else max(code - 1, 0)

    def text(self) -> str:
        length = self.number()
        text = bytes(islice(self._data, min(length, 2**31 - 1)))
        if len(text) < length:
            raise InputError("the file is cut off")
        return text.decode(errors="replace")


def _read(kind: type[Step], fields: _TextFields | _BinaryFields) -> Step:
    return kind(*(_field(field, fields) for field in _FIELDS[kind]))


def _field(field: str, fields: _TextFields | _BinaryFields) -> Any:
    if field == "*premise":
        return tuple((number, fields.weight()) for number in iter(fields.number, 0))
    if field == "*conclusion":
        return tuple(Clause(_field("*literal", fields), weight) for weight in iter(fields.weight, 0))
    if field == "literal":
        return _not_zero(fields.literal())
    read: Callable[[], Any] = getattr(fields, field.lstrip("*"))
    return tuple(iter(read, 0)) if field.startswith("*") else read()
