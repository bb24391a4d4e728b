"""The checker's own reader of the files that docs/input.md describes."""

import codecs
from collections.abc import Callable, Iterator, Set
from importlib import import_module
from typing import Any

HARD = 2**64 - 1
MAX_WEIGHT = 2**63 - 1
MAX_VARIABLE = 100_000_000
MAX_LENGTH = 10_000_000  # of a clause, as it is written
ALLOWANCE, RATIO = 64 << 20, 500  # a file may unpack to this many bytes, and that many more for each packed one
COMPRESSIONS: dict[bytes, Callable[[], Any]] = {
    b"\x1f\x8b": lambda: import_module("zlib").decompressobj(wbits=31),
    b"\xfd7zXZ\x00": lambda: import_module("lzma").LZMADecompressor(),
    b"BZh": lambda: import_module("bz2").BZ2Decompressor(),
}

Clause = frozenset[int]
Weighted = tuple[Clause, int]


class FormulaError(ValueError):
    """The file is no formula. `line` is 0 where the fault lies in its compression or its encoding."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(line, cause)
        self.line, self.cause = line, cause

    def __str__(self) -> str:
        return f"line {self.line}: {self.cause}" if self.line else self.cause


class OutputError(FormulaError):
    """In a check of the same optimum, it is the second file that is no formula."""


def read(content: bytes) -> list[Weighted]:
    """The file's clauses in its order, each with its weight."""
    return parse(unpack(content))


def falsified(formula: list[Weighted], true: Set[int]) -> dict[int, int]:
    """The weights, by number, of the clauses that are false when just the variables `true` are true."""
    return {
        number: weight
        for number, (clause, weight) in enumerate(formula, 1)
        if not any((abs(literal) in true) == (literal > 0) for literal in clause)
    }


def unpack(content: bytes) -> bytes:
    """The file's text, without compression, UTF-16 or a byte-order mark."""
    for magic, decompressor in COMPRESSIONS.items():
        if content.startswith(magic):
            content = b"".join(_decompressed(content, decompressor))
            break
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        try:
            return content.decode("utf-16").encode()
        except UnicodeError as error:
            raise FormulaError(0, "the file starts as UTF-16, but does not go on so") from error
    return content.removeprefix(codecs.BOM_UTF8)


def parse(text: bytes) -> list[Weighted]:
    formula: list[Weighted] = []
    literals: list[int] = []
    weight: int | None = None  # of the clause that is being read
    has_header, weighted, top, soft_sum, line = False, True, None, 0, 0
    for line, words in _lines(text):
        if words[0] == b"p":
            if has_header or formula or weight is not None:
                raise FormulaError(line, "there may be one header only, before the first clause")
            has_header, (weighted, top) = True, header(words, line)
            continue
        for word in words:
            if weight is None:
                weight = _weight(word, top, line) if weighted else 1
                soft_sum += 0 if weight == HARD else weight
                if soft_sum >= HARD:
                    raise FormulaError(line, "the soft weights add up to more than 2^64 - 2")
                if weighted:
                    continue
            if literal := _literal(word, line):
                literals.append(literal)
                if len(literals) > MAX_LENGTH:
                    raise FormulaError(line, f"the clause is past the limit of {MAX_LENGTH} literals")
            else:
                formula.append((frozenset(literals), weight))
                literals, weight = [], None
    if weight is not None:
        raise FormulaError(line, "the last clause has no closing 0; the file may be cut off")
    return formula


def header(words: list[bytes], line: int) -> tuple[bool, int | None]:
    """Whether clauses have weights, and the least weight that is hard."""
    if (words[1:2], len(words)) not in (([b"cnf"], 4), ([b"wcnf"], 4), ([b"wcnf"], 5)):
        raise FormulaError(line, "the header is neither 'p cnf VARIABLES CLAUSES' nor 'p wcnf VARIABLES CLAUSES [TOP]'")
    variables, _, *top = (_integer(word, "a number in the header", line) for word in words[2:])
    if variables > MAX_VARIABLE:
        raise FormulaError(line, f"the header has {variables} variables, past the limit of {MAX_VARIABLE}")
    if top == [0]:
        raise FormulaError(line, "the header's top must be at least 1")
    return words[1] == b"wcnf", top[0] if top else None


def quoted(word: bytes) -> str:
    """A word of the input, fit for a message: short, and without control characters."""
    return repr(word[:44])[1:] + "..." * (len(word) > 44)


def _decompressed(content: bytes, decompressor: Callable[[], Any]) -> Iterator[bytes]:
    """Each of the file's streams must be whole. The libraries' own loops would drop a damaged one after the first."""
    stream, room = None, ALLOWANCE
    for start in range(0, len(content), 1 << 14):
        packed = content[start : start + (1 << 14)]
        room += RATIO * len(packed)
        while packed := packed if stream else packed.lstrip(b"\0"):
            stream = stream or decompressor()
            try:
                part = stream.decompress(packed, room + 1)
            except Exception as error:  # Each library has exceptions of its own.
                raise FormulaError(0, f"the file cannot be decompressed: {str(error) or 'out of memory'}") from error
            room -= len(part)
            if room < 0:
                raise FormulaError(0, f"the file unpacks past the limit of {RATIO} times its size; unpack it first")
            yield part
            packed, stream = (stream.unused_data, None) if stream.eof else (b"", stream)
    if stream:
        raise FormulaError(0, "the file cannot be decompressed: it is cut off")


def _lines(text: bytes) -> Iterator[tuple[int, list[bytes]]]:
    """The number and the words of each line that holds the header or clauses."""
    ended = False
    for line, content in enumerate(text.splitlines(), 1):
        words = content.split()
        if not words or words[0].startswith(b"c"):
            continue
        if ended:
            if set(words) != {b"0"}:
                raise FormulaError(line, "only comments and 0 may follow the line with %")
        elif words == [b"%"]:
            ended = True
        else:
            yield line, words


def _weight(word: bytes, top: int | None, line: int) -> int:
    if word == b"h":
        return HARD
    weight = _integer(word, "a weight", line)
    if top is not None and weight >= top:
        return HARD
    if weight > MAX_WEIGHT:
        raise FormulaError(line, f"the soft weight {weight} is past the limit of 2^63 - 1")
    return weight


def _literal(word: bytes, line: int) -> int:
    negative = word.startswith(b"-")
    variable = _integer(word[negative:], "a variable", line)
    if variable > MAX_VARIABLE:
        raise FormulaError(line, f"the variable {variable} is past the limit of {MAX_VARIABLE}")
    if negative and not variable:
        raise FormulaError(line, "-0 is no literal")
    return -variable if negative else variable


def _integer(word: bytes, role: str, line: int) -> int:
    if not word.isdigit() or len(word) > 40:
        raise FormulaError(line, f"{role} must be a non-negative integer of at most 40 digits, not {quoted(word)}")
    return int(word)
