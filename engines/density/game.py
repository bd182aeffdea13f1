"""The location game of Brown et al.: the costs of living at a density x, where 1 is everyone in one place."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from epicordon.arrays import Bools, Floats, Ints
from epicordon.engines.final_size import final_size


@dataclass(frozen=True)
class Games:
    """The arrays are columns, a row per game, so that they broadcast against rows of densities."""

    reproduction_number: Floats
    initial_infected: Floats
    isolation_cost: float

    @classmethod
    def of(cls, reproduction_number: ArrayLike, initial_infected: ArrayLike, isolation_cost: float) -> "Games":
        columns = (np.asarray(values, float).reshape(-1, 1) for values in (reproduction_number, initial_infected))
        reproduction, infected = np.broadcast_arrays(*columns)
        return cls(reproduction, infected, isolation_cost)

    def __len__(self) -> int:
        return len(self.reproduction_number)

    def rows(self, chosen: Ints | Bools) -> "Games":
        return Games(self.reproduction_number[chosen], self.initial_infected[chosen], self.isolation_cost)

    def at(self, density: ArrayLike) -> "Location":
        density = np.asarray(density, float)
        reproduction = self.reproduction_number * density
        return Location(density, reproduction, final_size(reproduction, self.initial_infected), self.isolation_cost)


@dataclass(frozen=True)
class Location:
    """The derivatives come from differentiating the paper's equation 7, in forms that do not cancel."""

    density: Floats
    reproduction_number: Floats  # R0 x
    risk: Floats  # p(x), the chance of ever being infected
    isolation_cost: float

    @property
    def infected(self) -> Floats:
        """R(x), as a share of all people."""
        return self.density * self.risk

    @property
    def selfish_cost(self) -> Floats:
        """Also the social cost, if all inhabited places are like this one."""
        return self.isolation_cost / self.density + self.risk

    @property
    def altruistic_cost(self) -> Floats:
        """R'(x)."""
        return self.risk / self._damping

    @property
    def selfish_cost_rises(self) -> Bools:
        elasticity = self.reproduction_number * (1 - self.risk) * self.altruistic_cost  # x p'(x)
        return self.density * elasticity > self.isolation_cost

    @property
    def altruistic_cost_rises(self) -> Bools:
        return 2 * self._damping > self.reproduction_number * self.risk

    @property
    def _damping(self) -> Floats:
        return (1 - self.reproduction_number) + self.reproduction_number * self.risk
