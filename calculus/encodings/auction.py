"""The winners of a combinatorial auction: bids that share no good, and bring the most."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from typing import NamedTuple

from calculus.encodings.encoding import Amount, Encoding, counted, require_room


class Bid(NamedTuple):
    label: Hashable
    price: Amount
    goods: Collection[Hashable]


class Auction(Encoding):
    meaning = "Auction: variable i is true if the input's i-th bid wins, and the cost is the price of the lost bids"

    def __init__(self, bids: Sequence[Bid]) -> None:
        super().__init__([bid.label for bid in bids], (bid.price for bid in bids))
        bidders: defaultdict[Hashable, set[int]] = defaultdict(set)
        for variable, bid in enumerate(bids, 1):
            for good in bid.goods:
                bidders[good].add(variable)
        crowd = max(map(len, bidders.values()), default=0)
        require_room(crowd * (crowd - 1))
        for variable, bid in enumerate(bids, 1):
            for good in bid.goods:
                bidders[good].discard(variable)
            for rival in sorted(set[int]().union(*(bidders[good] for good in bid.goods))):
                self.add_hard((-variable, -rival))
            require_room(2 * len(self.clauses))
        self._prefer(1)

    def _describe(self, count: int, value: str | None, chosen: str) -> str:
        return f"{counted(count, 'winning bid')} with revenue {value or count}: bids {chosen}"
