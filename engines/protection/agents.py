"""Park's agents, who invest in protection, fall ill, recover, and copy one another."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epicordon.arrays import Bools, Floats
from epicordon.engines.compiled import compiled, inlined
from epicordon.engines.protection.network import Contacts, Indices
from epicordon.settings.protection import AgentRules

MEANS = ("infected", "protection", "investment", "capacity")
SHOWN_AGENTS = SHOWN_STEPS = 100


@dataclass(frozen=True)
class Record:
    by_agent: Floats  # (agents, MEANS), over the second half of the steps
    infected_by_step: Floats  # the share of all agents
    shown: Bools  # (agents, steps): who is infected, among the first agents in the first steps


class _Rules(NamedTuple):
    max_protection: float
    half_investment: float
    maintenance: float
    base_investment: float
    centrality_investment: float
    imitation: float
    selection: float
    exploration: float
    exploration_size: float
    recovery_probability: float
    recovery_delay: int
    immune_steps: int


def simulate(
    contacts: Contacts,
    rules: AgentRules,
    origin_probability: ArrayLike,
    link_probability: ArrayLike,
    steps: int,
    generator: np.random.Generator,
) -> Record:
    """Everyone starts healthy, with no capacity. Each probability is one number, or one per agent exposed."""
    agents = contacts.agents
    record = Record(
        np.zeros((agents, len(MEANS))),
        np.zeros(steps),
        np.zeros((min(agents, SHOWN_AGENTS), min(steps, SHOWN_STEPS)), dtype=np.bool_),
    )
    origin, link = np.broadcast_arrays(np.atleast_1d(origin_probability), np.atleast_1d(link_probability))
    counts = np.arange(np.diff(contacts.first).max() + 1)
    exposure = 1.0 - (1.0 - origin[:, None]) * (1.0 - link[:, None]) ** counts
    plain = _Rules(*(getattr(rules, name) for name in _Rules._fields))
    arrays = (record.by_agent, record.infected_by_step, record.shown)
    _simulate(contacts.first, contacts.neighbours, contacts.centrality, exposure, plain, generator, *arrays)
    return record


@compiled
def _simulate(
    first: Indices,
    neighbours: Indices,
    centrality: Floats,
    exposure: Floats,  # (1 or agents, infected neighbours): the chance of at least one exposure
    rules: _Rules,
    generator: np.random.Generator,
    by_agent: Floats,
    infected_by_step: Floats,
    shown: Bools,
) -> None:
    agents, steps = len(centrality), len(infected_by_step)
    capacity, strategy, drawn = np.zeros(agents), np.empty((agents, 2)), np.empty(agents, dtype=np.uint32)
    infected, was_infected = np.zeros(agents, dtype=np.uint8), np.zeros(agents, dtype=np.uint8)
    waits_until = np.zeros(agents, dtype=np.int32)  # the step at which the delay, or the immunity, is over
    for agent in range(agents):
        strategy[agent, 0], strategy[agent, 1] = rules.base_investment, rules.centrality_investment
    spendable, counted = 1 - rules.maintenance, steps - steps // 2

    for step in range(steps):
        infected, was_infected = was_infected, infected
        weight, total = 1 / counted if step >= steps - counted else 0.0, 0
        for agent in range(agents):
            investment = min(max(strategy[agent, 0] + strategy[agent, 1] * centrality[agent], 0.0), spendable)
            held = 1 + (spendable - investment) * capacity[agent]
            spent = investment * held
            protection = rules.max_protection * (
                spent / (spent + rules.half_investment) if rules.half_investment else 1
            )

            ill, waiting = was_infected[agent] > 0, step < waits_until[agent]
            if rules.recovery_probability == 1 and not rules.immune_steps:
                ill &= waiting  # the usual case, kept free of branches that cannot be predicted
            elif ill and not waiting and generator.random() < rules.recovery_probability:
                ill, waiting, waits_until[agent] = False, rules.immune_steps > 0, step + rules.immune_steps
            sources = np.uint64(0)
            for link in range(np.uint64(first[agent]), np.uint64(first[agent + 1])):
                sources += was_infected[neighbours[link]]
            chance = exposure[min(agent, len(exposure) - 1), sources] * (1 - protection)
            caught = (generator.random() < chance) & (not ill) & (not waiting)
            waits_until[agent] += caught * (step + rules.recovery_delay - waits_until[agent])
            ill |= caught

            infected[agent], capacity[agent] = ill, held * (1 - ill)
            total += ill
            by_agent[agent, 0] += weight * ill
            by_agent[agent, 1] += weight * protection
            by_agent[agent, 2] += weight * investment
            by_agent[agent, 3] += weight * capacity[agent]
        infected_by_step[step] = total / agents
        for agent in range(len(shown) if step < shown.shape[1] else 0):
            shown[agent, step] = infected[agent] > 0

        if rules.imitation and agents > 1:
            _imitate(strategy, capacity, _draw(rules.imitation, generator, drawn), rules.selection, generator)
        if rules.exploration:
            for agent in _draw(rules.exploration, generator, drawn):
                strategy[agent, int(generator.random() < 0.5)] += rules.exploration_size * generator.standard_normal()


@inlined
def _draw(chance: float, generator: np.random.Generator, drawn: Indices) -> Indices:
    """Each agent with this chance. Listing them first spares the loops that follow an unpredictable branch."""
    count = 0
    for agent in range(len(drawn)):
        drawn[count] = agent
        count += generator.random() < chance
    return drawn[:count]


@inlined
def _imitate(
    strategy: Floats, capacity: Floats, learners: Indices, selection: float, generator: np.random.Generator
) -> None:
    """All at once: each learner sees its role model's strategy as it was before anyone changed theirs."""
    models, lead, copied = np.empty_like(learners), np.empty(len(learners)), np.empty((len(learners), 2))
    for turn, agent in enumerate(learners):
        other = int(generator.random() * (len(capacity) - 1))
        models[turn] = other + (other >= agent)
    for turn, agent in enumerate(learners):
        lead[turn] = capacity[models[turn]] - capacity[agent]
    for turn, agent in enumerate(learners):
        accepts = generator.random() * (1 + np.exp(-selection * lead[turn])) < 1
        models[turn] = accepts * models[turn] + (not accepts) * agent
    for turn, model in enumerate(models):
        copied[turn, 0], copied[turn, 1] = strategy[model, 0], strategy[model, 1]
    for turn, agent in enumerate(learners):
        strategy[agent, 0], strategy[agent, 1] = copied[turn, 0], copied[turn, 1]
