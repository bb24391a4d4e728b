"""Numbers in graph and auction files, read exactly."""

import re
from decimal import Decimal

from calculus.errors import InputError
from calculus.formats.files import quoted

_DECIMAL = re.compile(r"[-+]?([0-9]{1,40}\.?[0-9]{0,40}|\.[0-9]{1,40})([eE][-+]?[0-9]{1,3})?")


def natural(word: str, what: str) -> int:
    if not (word.isascii() and word.isdigit() and len(word) <= 18):
        raise InputError(f"expected {what}, but found {quoted(word)}")
    return int(word)


def amount(word: str, what: str) -> Decimal:
    if not _DECIMAL.fullmatch(word):
        advice = "; write a decimal point, and no thousands separators" if "," in word else ""
        raise InputError(f"expected {what}, but found {quoted(word)}{advice}")
    return Decimal(word)
