"""Where a stronger lower bound plugs into the search."""

import cython


class Bound:
    """Max-DPLL's own bound is the weight of the empty clause, and needs no work."""

    def tighten(self) -> cython.int:
        """Runs at a simplified node, after its census. Returns 1 if it changed the store.

        It prunes by raising the store's lower bound to top, and must trace whatever it changes.
        """
        return 0
