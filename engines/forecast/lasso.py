"""The bounded LASSO of Mallick et al. (2022), equation 7, along a path of penalties.

Case curves are close to collinear, which makes coordinate descent crawl. An active-set method is exact, and from the
previous penalty's solution it needs only a step or two.
"""

import numpy as np

from epicordon.arrays import Floats, Ints
from epicordon.engines.compiled import compiled

_AT_ZERO, _FREE, _AT_ONE = 0, 1, 2
_RIDGE = 1e-11  # relative; keeps the factorisation defined where two regions have the same curve
_TOLERANCE = 1e-10  # on the gradient, relative to the largest correlation


@compiled
def dot(left: Floats, right: Floats, length: int) -> float:
    total = 0.0
    for k in range(length):
        total += left[k] * right[k]
    return total


@compiled
def lasso_path(columns: Floats, target: Floats, days: int, own: int, penalties: Floats) -> Floats:
    """For each penalty, minimise |target - x @ columns|^2 + penalty * (sum(x) - x[own]) over 0 <= x <= 1.

    `columns` is (variables, days), of which the first `days` count. Falling penalties are solved fastest.
    """
    size = columns.shape[0]
    path = np.zeros((len(penalties), size))
    correlation, gradient, x = np.zeros(size), np.zeros(size), np.zeros(size)
    cost, proposal = np.zeros(size), np.zeros(size)
    gram, factor = np.empty((size, size)), np.empty((size, size))
    state, known, free = np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size, np.int64)
    count, largest = 0, 0.0
    for j in range(size):
        correlation[j] = dot(columns[j], target, days)
        largest = max(largest, abs(correlation[j]))

    for step in range(len(penalties)):
        for j in range(size):
            cost[j] = (0.0 if j == own else penalties[step] / 2) - correlation[j]
        for _ in range(10 * size + 10):
            count = _settle(gram, cost, x, state, free, count, factor, proposal)
            for j in range(size):
                gradient[j] = cost[j]
            for j in range(size):
                if x[j] != 0.0:
                    for other in range(size):
                        gradient[other] += x[j] * gram[j, other]
            entering, steepest = -1, _TOLERANCE * largest
            for j in range(size):
                pull = -gradient[j] if state[j] == _AT_ZERO else gradient[j] if state[j] == _AT_ONE else 0.0
                if pull > steepest:
                    entering, steepest = j, pull
            if entering < 0:
                break
            if not known[entering]:  # most variables never enter, so their rows are never computed
                for j in range(size):
                    gram[entering, j] = gram[j, entering] if known[j] else dot(columns[entering], columns[j], days)
                gram[entering, entering] *= 1 + _RIDGE
                known[entering] = 1
            state[entering], free[count] = _FREE, entering
            count += 1
        for j in range(size):
            path[step, j] = x[j]
    return path


@compiled
def _settle(
    gram: Floats, cost: Floats, x: Floats, state: Ints, free: Ints, count: int, factor: Floats, proposal: Floats
) -> int:
    """Move the free variables to their minimum, binding each that meets a bound. Returns how many stay free."""
    while count:
        for a in range(count):
            proposal[a] = -cost[free[a]]
        for j in range(len(x)):
            if state[j] == _AT_ONE:
                for a in range(count):
                    proposal[a] -= gram[j, free[a]]
        _solve(gram, free, count, factor, proposal)
        reach, blocking = 1.0, -1
        for a in range(count):
            if not 0.0 <= proposal[a] <= 1.0:
                part = ((0.0 if proposal[a] < 0 else 1.0) - x[free[a]]) / (proposal[a] - x[free[a]])
                if part <= reach:
                    reach, blocking = part, a
        for a in range(count):
            x[free[a]] = min(max(x[free[a]] + reach * (proposal[a] - x[free[a]]), 0.0), 1.0)
        if blocking < 0:
            break
        leaving = free[blocking]
        x[leaving], state[leaving] = (0.0, _AT_ZERO) if proposal[blocking] < 0 else (1.0, _AT_ONE)
        count -= 1
        free[blocking] = free[count]
    return count


@compiled
def _solve(gram: Floats, free: Ints, count: int, factor: Floats, right: Floats) -> None:
    """Solve gram[free, free] @ x = right in place, by Cholesky. LAPACK's call costs more than systems this small."""
    for a in range(count):
        for b in range(a + 1):
            total = gram[free[a], free[b]]
            for c in range(b):
                total -= factor[a, c] * factor[b, c]
            if a == b:
                factor[a, a] = 1 / np.sqrt(max(total, _RIDGE * gram[free[a], free[a]]))  # kept inverted
            else:
                factor[a, b] = total * factor[b, b]
        for c in range(a):
            right[a] -= factor[a, c] * right[c]
        right[a] *= factor[a, a]
    for a in range(count - 1, -1, -1):
        for c in range(a + 1, count):
            right[a] -= factor[c, a] * right[c]
        right[a] *= factor[a, a]
