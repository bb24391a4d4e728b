"""Auctions as the Combinatorial Auction Test Suite writes them. docs/problems.md has the rules."""

import warnings

from calculus.encodings.auction import Bid
from calculus.errors import InputError, InputWarning
from calculus.formats import files
from calculus.formats.numbers import amount, natural


def read_bids(path: files.PathLike) -> list[Bid]:
    source = files.name_of(path)
    counts: dict[str, int] = {}
    bids: dict[object, Bid] = {}
    for number, line in enumerate(files.read_text(path).split("\n"), 1):
        try:
            match line.partition("%")[0].lower().replace("#", " # ").split():
                case []:
                    pass
                case ["goods" | "bids" | "dummy" as name, count]:
                    if name in counts or bids:
                        raise InputError(f"`{name}` may stand only once, before the first bid")
                    counts[name] = natural(count, "a count")
                case words:
                    bid = _bid(words, counts)
                    if bids.setdefault(bid.label, bid) is not bid:
                        raise InputError(f"there is a bid {bid.label} already")
        except InputError as error:
            raise InputError(error.cause, source, number) from None
    _require_header(counts, source)
    if counts["bids"] != len(bids):
        doubt = f"the header declares {counts['bids']} bids, but the file has {len(bids)}"
        warnings.warn(f"{source}: {doubt}", InputWarning, stacklevel=2)
    return list(bids.values())


def _bid(words: list[str], counts: dict[str, int]) -> Bid:
    _require_header(counts)
    if len(words) < 3 or words[-1] != "#":
        raise InputError(f"a bid is `NUMBER PRICE GOODS... #`, not {files.quoted(' '.join(words))}")
    goods = [natural(word, "a good") for word in words[2:-1]]
    known = counts["goods"] + counts.get("dummy", 0)
    if goods and max(goods) >= known:
        raise InputError(f"there is no good {max(goods)}: with the dummy goods they run from 0 to {known - 1}")
    return Bid(natural(words[0], "a bid's number"), amount(words[1], "a price"), goods)


def _require_header(counts: dict[str, int], source: str | None = None) -> None:
    if not counts.keys() >= {"goods", "bids"}:
        raise InputError("a CATS file starts with the lines `goods N` and `bids N`", source)
