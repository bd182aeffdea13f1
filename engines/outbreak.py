"""Fourth-order Runge-Kutta for an SEIR with hospital patients in a closed population, many copies at a time.

Without admissions it is the plain SEIR. A block holds one copy per column, and its rows are named below.
"""

import math

import numpy as np

from epicordon.arrays import Floats
from epicordon.engines.compiled import compiled, inlined

# Shares of the population, the rest being recovered; then rates per day. DISCHARGE includes DYING.
SUSCEPTIBLE, EXPOSED, INFECTIOUS, HOSPITALISED, DEAD = range(5)
TRANSMISSION, ONSET, RECOVERY, ADMISSION, DISCHARGE, DYING = range(5, 11)
ROWS = 11
# A width known when compiling lets the compiler see that rows do not overlap, and so vectorise across copies.
COLUMNS = 64

_LARGEST_RATE_PER_STEP = 0.5

_State = tuple[float, float, float, float]


def steps_per_day(copies: Floats) -> int:
    """Enough for the fastest rate among the columns."""
    removal = copies[RECOVERY] + copies[ADMISSION]
    fastest = max(copies[[TRANSMISSION, ONSET, DISCHARGE]].max(), removal.max())
    return max(math.ceil(fastest / _LARGEST_RATE_PER_STEP), 1)


def in_blocks(columns: Floats) -> Floats:
    """(rows, copies) as (blocks, rows, COLUMNS). The last copy fills up the last block."""
    padded = np.pad(columns, ((0, 0), (0, -columns.shape[1] % COLUMNS)), mode="edge")
    return np.ascontiguousarray(padded.reshape(len(columns), -1, COLUMNS).swapaxes(0, 1))


@inlined
def _slope(at: _State, rates: tuple[float, float, float, float], transmission: float) -> _State:
    susceptible, exposed, infectious, hospitalised = at
    onset, removal, admission, discharge = rates
    infections = transmission * susceptible * infectious
    return (
        -infections,
        infections - onset * exposed,
        onset * exposed - removal * infectious,
        admission * infectious - discharge * hospitalised,
    )


@inlined
def _moved(at: _State, slope: _State, days: float) -> _State:
    return at[0] + days * slope[0], at[1] + days * slope[1], at[2] + days * slope[2], at[3] + days * slope[3]


@compiled
def advance_day(block: Floats, forcing: Floats) -> None:
    """`forcing` multiplies transmission at each half step, both ends included; its length sets the steps."""
    steps = len(forcing) // 2
    days = 1 / steps
    cells = block.reshape((ROWS, COLUMNS))
    for step in range(steps):
        early, middle, late = forcing[2 * step], forcing[2 * step + 1], forcing[2 * step + 2]
        for copy in range(COLUMNS):
            transmission, admission = cells[TRANSMISSION, copy], cells[ADMISSION, copy]
            rates = (cells[ONSET, copy], cells[RECOVERY, copy] + admission, admission, cells[DISCHARGE, copy])
            at1 = (cells[SUSCEPTIBLE, copy], cells[EXPOSED, copy], cells[INFECTIOUS, copy], cells[HOSPITALISED, copy])
            slope1 = _slope(at1, rates, transmission * early)
            at2 = _moved(at1, slope1, days / 2)
            slope2 = _slope(at2, rates, transmission * middle)
            at3 = _moved(at1, slope2, days / 2)
            slope3 = _slope(at3, rates, transmission * middle)
            at4 = _moved(at1, slope3, days)
            slope4 = _slope(at4, rates, transmission * late)
            end = _moved(at1, _moved(_moved(slope1, slope4, 1.0), _moved(slope2, slope3, 1.0), 2.0), days / 6)
            cells[SUSCEPTIBLE, copy], cells[EXPOSED, copy], cells[INFECTIOUS, copy], cells[HOSPITALISED, copy] = end
            cells[DEAD, copy] += cells[DYING, copy] * days / 6 * (at1[3] + 2 * (at2[3] + at3[3]) + at4[3])
