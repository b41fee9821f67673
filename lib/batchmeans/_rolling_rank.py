"""One order statistic of every batch, in O(n log m) time, by NumPy's compiled sorting.

A group of g neighbouring batches shares all but g - 1 of each batch's values. Those g - 1 can
move a rank by at most g - 1 places, so only g of the shared values are candidates for any batch
of the group. Split the group in two: each half shares g/2 more values, and needs only g/2
candidates. After log g splits, every batch has one candidate left. All the groups are split at
once, and NumPy releases the interpreter's lock meanwhile, so threads can share a long series.
"""

import numpy as np

from batchmeans._blocks import batch_count, batches
from batchmeans._checks import Floats

# Numbers of candidates: up to _FEW we merge one value at a time, and past _MANY we do not sort.
_FEW, _MANY = 16, 2048


def rolling_rank(z: Floats, m: int, rank: int, step: int = 1) -> Floats:
    """The value with ``rank`` values below it, in each batch along the last axis of z."""
    if 16 * step >= m:  # so few batches that each can be handled by itself
        return np.partition(batches(z, m, step), rank)[..., rank]
    # Lay the series end to end, and afterwards drop the batches that straddle two of them.
    flat = _every_batch(z.ravel(), m, rank)[: z.size].reshape(z.shape)
    return flat[..., : batch_count(z.shape[-1], m, 1) : step]


def _every_batch(y: Floats, m: int, rank: int) -> Floats:
    g = max(_FEW, 1 << (2 * m // 3).bit_length() - 1)
    count = -(-len(y) // g) * g
    y = np.concatenate([y, np.zeros(count - len(y) + m)])

    def newly_shared(g: int) -> tuple[Floats, Floats]:
        """For each group of g, the values that its first half, and its second, alone share."""
        first, second = (y[start : start + count].reshape(-1, g) for start in (g // 2 - 1, m))
        return first[:, : g // 2], second[:, : g // 2]

    # Infinities stand in for candidates beyond either end of the shared values.
    below, above = max(0, g - 1 - rank), max(0, rank - (m - g))
    shared = batches(y[g - 1 :], m - g + 1, g)[: count // g]
    pool = np.pad(shared, [(0, 0), (below, above)], constant_values=(-np.inf, np.inf))
    candidates = _ranks(pool, below + rank - g + 1, g)

    while g > _MANY:
        pool = np.empty((len(candidates), 2, g + g // 2))
        pool[:, :, :g] = candidates[:, None]
        pool[:, 0, g:], pool[:, 1, g:] = newly_shared(g)
        g //= 2
        candidates = _ranks(pool.reshape(-1, 3 * g), g, g)

    while g > _FEW:
        candidates = _middle_thirds(candidates, *newly_shared(g))
        g //= 2

    leaving, entering = (y[start : start + count].reshape(-1, g) for start in (0, m))
    return _small_groups(candidates, leaving, entering).ravel()


def _ranks(pool: Floats, first: int, count: int) -> Floats:
    """In each row, the ``count`` values from rank ``first`` on: sorted, unless they are many."""
    if count > _MANY:
        pool.partition(first)
        pool[:, first:].partition(count - 1)
    else:
        pool.sort()
    return pool[:, first : first + count]


def _middle_thirds(candidates: Floats, first: Floats, second: Floats) -> Floats:
    """The middle h of 2h sorted candidates and h new values, sorted, for each half in turn.

    Lay the new values in reverse order between the lower candidates and the upper. At each place
    the least of the three is then in the lowest third of all, and the greatest in the highest.
    """
    h = first.shape[-1]
    new = np.stack([first, second], axis=1)
    new.sort()
    middle = np.maximum(new[..., ::-1], candidates[:, None, :h])
    np.minimum(middle, candidates[:, None, h:], out=middle)
    middle.sort()
    return middle.reshape(-1, h)


def _small_groups(candidates: Floats, leaving: Floats, entering: Floats) -> Floats:
    """The last few splits. Each argument, like the result, has a row for each group.

    Rows this short are slow to sort. So we turn the arrays round, and merge one new value at a
    time into all the groups at once, dropping the smallest and the largest each time.
    """
    groups, g = candidates.shape
    kept, leaving, entering = (rows.T.copy() for rows in (candidates, leaving, entering))
    while g > 1:
        h = g // 2
        parents = kept.reshape(-1, g, groups)
        kept = np.empty((len(parents), 2, h, groups))
        for half, (values, first) in enumerate([(leaving, h - 1), (entering, 0)]):
            merged = parents
            for i in range(h):
                raised = np.maximum(merged[:, :-1], values[first + i :: g, None])
                merged = np.minimum(raised, merged[:, 1:], out=raised)
            kept[:, half] = merged
        g = h
    return kept.reshape(-1, groups).T
