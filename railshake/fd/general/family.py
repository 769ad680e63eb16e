"""Quadrics and smooth functions side by side."""

from typing import Any

import numpy as np

from railshake.fd.arrays import Vector
from railshake.fd.general.quadrics import Quadrics, dense
from railshake.fd.general.smooth import Probe
from railshake.fd.roots import crossings


class Family:
    """m functions: the `quadrics`, to some of which one of the smooth `probes` is added."""

    def __init__(self, quadrics: Quadrics, probes: dict[int, Probe]) -> None:
        self.quadrics, self.probes = quadrics, probes
        self._point: Vector = np.empty(0)
        self._gradients: Any = None

    def values(self, x: Vector) -> Vector:
        values = self.quadrics.values(x)
        for number, probe in self.probes.items():
            values[number] += probe.value(x)
        return values

    def gradients(self, x: Vector) -> Any:
        """(m, n), dense or sparse. A step asks for them many times, so the last are kept."""
        if not np.array_equal(x, self._point):
            gradients = self.quadrics.gradients(x)
            for number, probe in self.probes.items():
                gradients = dense(gradients)
                gradients[number] = probe.gradient(x)
            self._point, self._gradients = x.copy(), gradients
        return self._gradients

    def hessian(self, x: Vector, weights: Vector) -> Vector:
        """(n, n) of the sum with these weights (m,)."""
        hessian = self.quadrics.hessian(weights)
        for number, probe in self.probes.items():
            if weights[number]:
                hessian += weights[number] * probe.hessian(x)
        return hessian

    def smooth_slope(self, x: Vector, direction: Vector, weights: Vector) -> float:
        """The slope of the smooth functions in the sum with these weights (m,)."""
        used = (number for number in self.probes if weights[number])
        return sum(weights[number] * self.probes[number].slope(x, direction) for number in used)

    def crossings(
        self, x: Vector, direction: Vector, level: Vector | float, reach: float
    ) -> tuple[Vector, Vector]:
        slopes = self.gradients(x) @ direction
        excess = self.quadrics.values(x) - level
        entering, leaving = crossings(self.quadrics.bends(direction) / 2, slopes, excess)
        for number, probe in self.probes.items():
            steps = probe.crossings(x, direction, -excess[number], reach)
            entering[number], leaving[number] = steps
        return entering, leaving
