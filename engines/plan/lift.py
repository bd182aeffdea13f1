"""Lifts the restrictions that a finished plan does not need."""

from dataclasses import replace

import numpy as np

from epicordon.engines.plan.outlook import Outlook, keep_what_holds


def lift_restrictions(outlook: Outlook) -> Outlook:
    """Each region reopens its weakest restricted edges, as many as it can without costing any region its target.

    All regions bisect on that number at once, and each step is checked by the joint simulation. A region that misses
    its target anyway keeps the restrictions that make more than a per cent of difference.
    """
    network, target = outlook.problem.network, outlook.problem.settings.plan.target
    limit = np.where(outlook.above_target, 1.01 * outlook.ratio, target)
    closed = np.flatnonzero(outlook.plan.factor < 1)
    impact = (network.share * (1 - outlook.plan.factor) * outlook.prevalence[network.origin])[closed]
    closed = closed[np.lexsort((impact, network.destination[closed]))]
    into = network.destination[closed]
    rank = np.arange(len(closed)) - np.searchsorted(into, into)

    lifted, too_many = np.zeros(network.regions, np.int64), np.bincount(into, minlength=network.regions) + 1
    attempt = too_many - 1
    while (undecided := lifted + 1 < too_many).any():
        factor = outlook.plan.factor.copy()
        factor[closed[undecided[into] & (rank < attempt[into])]] = 1
        before, outlook = outlook, keep_what_holds(outlook, replace(outlook.plan, factor=factor), limit)
        held = network.inbound(outlook.plan.factor - before.plan.factor) > 0
        lifted, too_many = np.where(held, attempt, lifted), np.where(undecided & ~held, attempt, too_many)
        attempt = (lifted + too_many) // 2
    return outlook
