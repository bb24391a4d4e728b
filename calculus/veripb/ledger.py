"""The constraint that stands for the whole soft part of a certificate's state.

Under the guards, `L + the sum of weight * cost over the live soft clauses < bound`. It starts as the objective. Each
inference adds a short *transfer*: the premises' costs are at least the conclusions'. Transfers are only summed when the
ledger is needed, since VeriPB takes time for each of its terms.
"""

from calculus.veripb.proof import Proof


class Ledger:
    def __init__(self, proof: Proof, start: int, patience: int) -> None:
        """At most `patience` transfers wait."""
        self._proof, self._patience = proof, patience
        self._sums = [start]  # the latest one of each open scope; an inner scope begins with its parent's
        self._transfers: list[tuple[int, int]] = []

    def add(self, transfer: int, factor: int) -> None:
        self._transfers.append((transfer, factor))
        if len(self._transfers) > self._patience:
            self.settled()

    def settled(self) -> int:
        """The ledger's id, with all transfers in it."""
        proof, transfers = self._proof, self._transfers
        if transfers:
            # As a balanced tree, since an addition costs the length of both sides.
            words = [
                f"{id - proof.last - 1}{f' {factor} *' if factor > 1 else ''}{' +' * ((n & -n).bit_length() - 1)}"
                for n, (id, factor) in enumerate(transfers, 1)
            ]
            total = proof.add(f"pol {proof.cited(self._sums[-1:])} {' '.join(words)}{' +' * len(words).bit_count()}")
            self._forget()
            self._sums[-1] = total
        return self._sums[-1]

    def enter(self) -> None:
        self._sums.append(self.settled())

    def leave(self, deleted: bool) -> None:
        """`deleted` tells that the scope's constraints are gone already."""
        if not deleted:
            self._forget()
        self._transfers.clear()
        self._sums.pop()

    def _forget(self) -> None:
        own = 0 if self._sums[-2:-1] == self._sums[-1:] else self._sums[-1]
        self._proof.delete([own, *(id for id, _ in self._transfers)])
        self._transfers.clear()
