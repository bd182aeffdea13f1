"""The compiled SEIRV/D equations, integrated by the classical fourth-order Runge-Kutta method.

Three drivers share one right-hand side: all regions together, a batch of such simulations, and many strategies for a
region on its own. They stay in one file because numba's cache does not notice edits to another.

Everything is a share of a region's population. The batched drivers keep `LANES` simulations side by side at constant
offsets in one array, which is what lets the compiler vectorise them.
"""

import numpy as np
from numpy.typing import NDArray

from epicordon.arrays import Floats, Ints
from epicordon.engines.compiled import compiled, inlined

Index = NDArray[np.uint32]
Six = tuple[float, float, float, float, float, float]

# The rows of a state. The last four add up over a period, or are its highest value.
S, E, I, R, V, INFECTIONS, SUSCEPTIBLE_DAYS, INFECTIOUS_DAYS, PEAK = range(9)  # noqa: E741
ROWS = 9
# The rows of a tape, which holds them for each Runge-Kutta stage.
TAPE_S, TAPE_I, TAPE_IMPORTS = range(3)
LANES = 32
WEIGHTS = (1 / 6, 1 / 3, 1 / 3, 1 / 6)
REACHES = (0.5, 0.5, 1.0, 0.0)  # how far, in steps, a stage's slope leads to the next stage


@inlined
def _slopes(s: float, e: float, i: float, r: float, v: float, force: float, onset: float, fixed: Six) -> Six:
    recovery, removal, waning, vaccine_waning, vaccination, birth = fixed
    new = force * s
    return (
        birth - new + waning * r + vaccine_waning * v - vaccination * s,
        new - onset * e,
        onset * e - removal * i,
        recovery * i - (waning + vaccination) * r,
        vaccination * (s + r) - vaccine_waning * v,
        new,
    )


@inlined
def _rates_of(fixed: Floats, region: int) -> Six:
    return fixed[region, 0], fixed[region, 1], fixed[region, 2], fixed[region, 3], fixed[region, 4], fixed[region, 5]


@compiled
def _imports(first_edge: Index, origin: Index, weight: Floats, dense: Floats, prevalence: Floats, out: Floats) -> None:
    if dense.size:
        for region in range(len(out)):
            total = 0.0
            for other in range(len(out)):
                total += dense[region, other] * prevalence[other]
            out[region] = total
    else:
        for region in range(len(out)):
            total = 0.0
            for edge in range(first_edge[region], first_edge[region + 1]):
                total += weight[edge] * prevalence[origin[edge]]
            out[region] = total


@compiled
def advance(
    state: Floats,
    exposure: Floats,
    onset: Floats,
    fixed: Floats,
    own: Floats,
    first_edge: Index,
    origin: Index,
    weight: Floats,
    dense: Floats,
    step_days: float,
    steps: int,
    tape: Floats,
) -> None:
    """Advance all regions together, in place. `dense` and `tape` may be empty."""
    regions = len(own)
    base, stage, imports = np.empty((5, regions)), np.empty((5, regions)), np.empty(regions)
    for step in range(steps):
        for row in range(5):
            for n in range(regions):
                base[row, n] = stage[row, n] = state[row, n]
        for k in range(4):
            _imports(first_edge, origin, weight, dense, stage[I], imports)
            if tape.size:
                for n in range(regions):
                    tape[4 * step + k, TAPE_S, n] = stage[S, n]
                    tape[4 * step + k, TAPE_I, n] = stage[I, n]
                    tape[4 * step + k, TAPE_IMPORTS, n] = imports[n]
            part, reach = WEIGHTS[k] * step_days, REACHES[k] * step_days
            for n in range(regions):
                s, i = stage[S, n], stage[I, n]
                force = exposure[n] * (own[n] * i + imports[n])
                ds, de, di, dr, dv, new = _slopes(
                    s, stage[E, n], i, stage[R, n], stage[V, n], force, onset[n], _rates_of(fixed, n)
                )
                state[S, n] += part * ds
                state[E, n] += part * de
                state[I, n] += part * di
                state[R, n] += part * dr
                state[V, n] += part * dv
                state[INFECTIONS, n] += part * new
                state[SUSCEPTIBLE_DAYS, n] += part * s
                state[INFECTIOUS_DAYS, n] += part * i
                stage[S, n] = base[S, n] + reach * ds
                stage[E, n] = base[E, n] + reach * de
                stage[I, n] = base[I, n] + reach * di
                stage[R, n] = base[R, n] + reach * dr
                stage[V, n] = base[V, n] + reach * dv
        for n in range(regions):
            state[PEAK, n] = max(state[PEAK, n], state[I, n])


# The rows of a region's block in `advance_batch`: the state up to PEAK, then these.
_BASE, _STAGE, _EXPOSURE, _IMPORTS, BATCH_ROWS = 9, 14, 19, 20, 21


@compiled
def advance_batch(
    blocks: Floats,
    exposure: Floats,
    onset: Floats,
    fixed: Floats,
    own: Floats,
    first_edge: Index,
    origin: Index,
    weight: Floats,
    step_days: float,
    steps: int,
) -> None:
    """Advance LANES simulations that differ in their state and in `exposure`, which is (regions, LANES).

    `blocks` is (regions, BATCH_ROWS * LANES). Susceptible and infectious days are not kept.
    """
    regions = len(own)
    prevalence = np.empty((2, regions, LANES))  # the stage being read, and the one being written
    for n in range(regions):
        w = blocks[n]
        for lane in range(LANES):
            w[_EXPOSURE * LANES + lane] = exposure[n, lane]
            prevalence[0, n, lane] = w[I * LANES + lane]
    for _ in range(steps):
        for k in range(4):
            part, reach = WEIGHTS[k] * step_days, REACHES[k] * step_days
            read, written = prevalence[k % 2], prevalence[1 - k % 2]
            for n in range(regions):
                w = blocks[n]
                _import_lanes(w, first_edge[n], first_edge[n + 1], origin, weight, read)
                if k == 0:
                    for x in range(5 * LANES):
                        w[_BASE * LANES + x] = w[_STAGE * LANES + x] = w[x]
                rates, own_share, onset_rate = _rates_of(fixed, n), own[n], onset[n]
                for x in range(LANES):
                    i = w[(_STAGE + I) * LANES + x]
                    force = w[_EXPOSURE * LANES + x] * (own_share * i + w[_IMPORTS * LANES + x])
                    s, e = w[(_STAGE + S) * LANES + x], w[(_STAGE + E) * LANES + x]
                    r, v = w[(_STAGE + R) * LANES + x], w[(_STAGE + V) * LANES + x]
                    ds, de, di, dr, dv, new = _slopes(s, e, i, r, v, force, onset_rate, rates)
                    _push(w, S * LANES + x, ds, part, reach)
                    _push(w, E * LANES + x, de, part, reach)
                    _push(w, I * LANES + x, di, part, reach)
                    _push(w, R * LANES + x, dr, part, reach)
                    _push(w, V * LANES + x, dv, part, reach)
                    w[INFECTIONS * LANES + x] += part * new
                if k < 3:
                    for x in range(LANES):
                        written[n, x] = w[(_STAGE + I) * LANES + x]
                else:
                    for x in range(LANES):
                        written[n, x] = w[I * LANES + x]
                        w[PEAK * LANES + x] = max(w[PEAK * LANES + x], w[I * LANES + x])


@inlined
def _push(w: Floats, at: int, slope: float, part: float, reach: float) -> None:
    w[at] += part * slope
    w[_STAGE * LANES + at] = w[_BASE * LANES + at] + reach * slope


@inlined
def _import_lanes(w: Floats, first: int, last: int, origin: Index, weight: Floats, prevalence: Floats) -> None:
    for x in range(LANES):
        w[_IMPORTS * LANES + x] = 0.0
    # Four edges a pass, so that the sums are loaded and stored a quarter as often.
    fours = first + (last - first) // 4 * 4
    for edge in range(first, fours, 4):
        a, b, c, d = origin[edge], origin[edge + 1], origin[edge + 2], origin[edge + 3]
        wa, wb, wc, wd = weight[edge], weight[edge + 1], weight[edge + 2], weight[edge + 3]
        for x in range(LANES):
            w[_IMPORTS * LANES + x] += (
                wa * prevalence[a, x] + wb * prevalence[b, x] + wc * prevalence[c, x] + wd * prevalence[d, x]
            )
    for edge in range(fours, last):
        a, wa = origin[edge], weight[edge]
        for x in range(LANES):
            w[_IMPORTS * LANES + x] += wa * prevalence[a, x]


@compiled
def advance_alone(
    state: Floats,
    regions: Ints,
    exposure: Floats,
    onset: Floats,
    fixed: Floats,
    own: Floats,
    step_days: float,
    tape: Floats,
) -> None:
    """Advance many strategies for each of some regions, with the imports on a joint simulation's tape.

    `state` is (ROWS, chosen regions, strategies); `exposure` and `onset` are (chosen regions, strategies).
    """
    strategies = state.shape[2]
    w = np.zeros((ROWS + 2) * LANES)
    imports = np.empty(len(tape))
    half, sixth = step_days / 2, step_days / 6
    for chosen, region in enumerate(regions):
        rates, own_share = _rates_of(fixed, region), own[region]
        for stage in range(len(tape)):
            imports[stage] = tape[stage, TAPE_IMPORTS, region]
        for first in range(0, strategies, LANES):
            used = min(LANES, strategies - first)
            for x in range(used):
                for row in range(ROWS):
                    w[row * LANES + x] = state[row, chosen, first + x]
                w[ROWS * LANES + x] = exposure[chosen, first + x]
                w[(ROWS + 1) * LANES + x] = onset[chosen, first + x]
            for stage in range(0, len(tape), 4):
                in1, in2, in3, in4 = imports[stage], imports[stage + 1], imports[stage + 2], imports[stage + 3]
                for x in range(LANES):
                    a, b = w[ROWS * LANES + x], w[(ROWS + 1) * LANES + x]
                    y = (w[S * LANES + x], w[E * LANES + x], w[I * LANES + x], w[R * LANES + x], w[V * LANES + x])
                    k1 = _slopes_at(y, a, b, own_share, in1, rates)
                    y2 = _along(y, k1, half)
                    k2 = _slopes_at(y2, a, b, own_share, in2, rates)
                    y3 = _along(y, k2, half)
                    k3 = _slopes_at(y3, a, b, own_share, in3, rates)
                    y4 = _along(y, k3, step_days)
                    k4 = _slopes_at(y4, a, b, own_share, in4, rates)
                    w[S * LANES + x] += sixth * (k1[0] + 2 * (k2[0] + k3[0]) + k4[0])
                    w[E * LANES + x] += sixth * (k1[1] + 2 * (k2[1] + k3[1]) + k4[1])
                    w[I * LANES + x] += sixth * (k1[2] + 2 * (k2[2] + k3[2]) + k4[2])
                    w[R * LANES + x] += sixth * (k1[3] + 2 * (k2[3] + k3[3]) + k4[3])
                    w[V * LANES + x] += sixth * (k1[4] + 2 * (k2[4] + k3[4]) + k4[4])
                    w[INFECTIONS * LANES + x] += sixth * (k1[5] + 2 * (k2[5] + k3[5]) + k4[5])
                    w[SUSCEPTIBLE_DAYS * LANES + x] += sixth * (y[0] + 2 * (y2[0] + y3[0]) + y4[0])
                    w[INFECTIOUS_DAYS * LANES + x] += sixth * (y[2] + 2 * (y2[2] + y3[2]) + y4[2])
                    w[PEAK * LANES + x] = max(w[PEAK * LANES + x], w[I * LANES + x])
            for x in range(used):
                for row in range(ROWS):
                    state[row, chosen, first + x] = w[row * LANES + x]


Five = tuple[float, float, float, float, float]


@inlined
def _slopes_at(y: Five, exposure: float, onset: float, own: float, imports: float, rates: Six) -> Six:
    return _slopes(y[0], y[1], y[2], y[3], y[4], exposure * (own * y[2] + imports), onset, rates)


@inlined
def _along(y: Five, slope: Six, days: float) -> Five:
    return (
        y[0] + days * slope[0],
        y[1] + days * slope[1],
        y[2] + days * slope[2],
        y[3] + days * slope[3],
        y[4] + days * slope[4],
    )
