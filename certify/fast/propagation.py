"""The step imply: one pass decodes the hints, propagates along them, and takes the weight from the premises."""

import cython
from cython.cimports.certify.fast.core import (
    FALSE,
    FIXED,
    HARD,
    MAX_VARIABLE,
    SHORT,
    TRUE,
    Clause,
    Store,
    find,
    unassign,
    undo_weights,
)
from cython.cimports.certify.fast.store import add, admit, normalise
from cython.cimports.certify.fast.words import Cursor, is_whole, read_integer


def imply(
    s: cython.pointer[Store],
    m: cython.ulonglong,
    literals: cython.p_uint,
    size: cython.size_t,
    hints: cython.pointer[Cursor],
    splits: cython.p_ulonglong,
) -> cython.int:
    """Returns whether the step is whole and legal. If it is not, nothing has changed. `splits` is room to work in."""
    trail_size: cython.size_t = s.trail_size
    count: cython.Py_ssize_t = normalise(literals, size) if size > 1 else cython.cast(cython.Py_ssize_t, size)
    if count < 0 or m == 0:
        return False
    cursor: Cursor = hints[0]
    refuted: cython.int = _refute(s, m, literals, count, cython.address(cursor), splits)
    hints[0] = cursor
    if not (refuted and is_whole(hints)):
        undo_weights(s, trail_size)
        return False
    if not s.depth:
        s.trail_size = 0
    add(s, literals, count, m)
    return True


@cython.cfunc
@cython.inline
@cython.exceptval(-1)
def _refute(
    s: cython.pointer[Store],
    m: cython.ulonglong,
    literals: cython.p_uint,
    size: cython.size_t,
    hints: cython.pointer[Cursor],
    splits: cython.p_ulonglong,
) -> cython.int:
    value: cython.p_uchar = s.value
    assigned: cython.p_uint = s.units + s.unit_count  # what this step makes true stands behind the units
    count: cython.size_t = 0
    pending: cython.size_t = 0  # `splits` holds the place of each pending split in `assigned`
    refuted: cython.bint = False
    place: cython.size_t
    literal: cython.uint = 0
    free: cython.uint = 0
    s.stamp += 1
    for place in range(size):
        refuted |= value[literals[place] ^ 1] == FALSE
        if not value[literals[place]]:
            assigned[count] = _assign(value, literals[place] ^ 1)
            count += 1
    while True:
        hint: cython.ulonglong = read_integer(hints)
        if hint > 1:
            index: cython.size_t = find(s, hint - 1)
            clause: cython.pointer[Clause] = s.clauses + index
            flags: cython.uint = _scan(s, value, clause, cython.address(free), cython.address(literal))
            if not _charge(s, index, clause, flags & FIXED, m):
                break
            if refuted | (flags & TRUE):
                continue
            if free > 1:
                break
            if not free:
                if not pending:
                    refuted = True
                    continue
                pending -= 1
                unassign(value, assigned, splits[pending], count)
                count = splits[pending]
                literal = assigned[count] ^ 1
        elif hint:
            split: cython.ulonglong = read_integer(hints)
            if split < 2 or split > 2 * MAX_VARIABLE + 1:
                break
            if refuted:
                continue
            if split >= s.literal_room:
                admit(s, split)
                value = s.value
                for place in range(count):
                    _assign(value, assigned[place])
            if value[split]:
                break
            literal, splits[pending] = split, count
            pending += 1
        else:
            break
        assigned[count] = _assign(value, literal)
        count += 1
    unassign(value, assigned, 0, count)
    return refuted and not hint


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _assign(value: cython.p_uchar, literal: cython.uint) -> cython.uint:
    value[literal], value[literal ^ 1] = TRUE, FALSE
    return literal


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _scan(
    s: cython.pointer[Store],
    value: cython.p_uchar,
    clause: cython.pointer[Clause],
    free: cython.p_uint,
    last: cython.p_uint,
) -> cython.uint:
    """The flags of all literals. If none is true: how many are `free`, and which is the `last` one, if it is alone."""
    x: cython.uint = clause.head[0]
    u: cython.uint
    if clause.size <= SHORT:
        u = value[x]
        v: cython.uint = value[clause.head[1]]
        w: cython.uint = value[clause.head[2]]
        free[0] = 3 - u - v - w
        last[0] = x & (u - 1) | clause.head[1] & (v - 1) | clause.head[2] & (w - 1)
        return u | v | w
    literals: cython.p_uint = s.arena + x
    flags: cython.uint = 0
    place: cython.size_t
    free[0], last[0] = clause.size, 0
    for place in range(clause.size):
        u = value[literals[place]]
        flags |= u
        free[0] -= u
        last[0] |= literals[place] & (u - 1)
    return flags


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _charge(
    s: cython.pointer[Store],
    index: cython.size_t,
    clause: cython.pointer[Clause],
    satisfied: cython.uint,
    m: cython.ulonglong,
) -> cython.bint:
    """Takes `m` from a hinted clause, once. The trail gets it even outside a scope, in case the step fails later."""
    weight: cython.ulonglong = clause.weight
    if weight == HARD or clause.stamp == s.stamp:
        return True
    if satisfied:
        return weight != 0
    if weight < m:
        return False
    s.trail[s.trail_size].index, s.trail[s.trail_size].weight = index, weight
    s.trail_size += 1
    clause.weight, clause.stamp = weight - m, s.stamp
    return True
