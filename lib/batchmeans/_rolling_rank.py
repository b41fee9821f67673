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
_FEW, _MANY = 8, 2048


def rolling_rank(z: Floats, m: int, rank: int, step: int = 1) -> Floats:
    """The value with ``rank`` values below it, in each batch along the last axis of z."""
    if 16 * step >= m:  # so few batches that each can be handled by itself
        return np.partition(batches(z, m, step), rank)[..., rank]
    # Lay the series end to end, and afterwards drop the batches that straddle two of them.
    flat = _every_batch(z.ravel(), m, rank)[: z.size].reshape(z.shape)
    return flat[..., : batch_count(z.shape[-1], m, 1) : step]


def _every_batch(y: Floats, m: int, rank: int) -> Floats:
    g = max(_FEW, 1 << (m // 3).bit_length() - 1)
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

    while g > _FEW:
        pool = np.empty((len(candidates), 2, g + g // 2))
        pool[:, :, :g] = candidates[:, None]
        pool[:, 0, g:], pool[:, 1, g:] = newly_shared(g)
        g //= 2
        candidates = _ranks(pool.reshape(-1, 3 * g), g, g)

    columns = np.ascontiguousarray(candidates.T)
    while g > 1:
        halves = [_merge(columns, values) for values in newly_shared(g)]
        g //= 2
        columns = np.stack(halves, axis=-1).reshape(g, -1)
    return columns[0]  # type: ignore[no-any-return]


def _ranks(pool: Floats, first: int, count: int) -> Floats:
    """In each row, the ``count`` values from rank ``first`` on: sorted, unless they are many."""
    if count > _MANY:
        pool.partition(first)
        pool[:, first:].partition(count - 1)
    else:
        pool.sort()
    return pool[:, first : first + count]


def _merge(columns: Floats, values: Floats) -> Floats:
    """Insert values into sorted columns, dropping the smallest and the largest each time."""
    for value in np.ascontiguousarray(values.T):
        raised = np.maximum(columns[:-1], value)
        columns = np.minimum(raised, columns[1:], out=raised)
    return columns
