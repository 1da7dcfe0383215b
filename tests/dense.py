"""A discretised problem in dense matrices, with no transform and no code of the package.

An index mirrors the domain. A dealiased problem is the Galerkin system: its products are
taken on many more points, and projected back.
"""

import math

import numpy as np
from formulas import Formulas


class Axis:
    def __init__(self, first, points, length, boundary, fine_points=None):
        self.first, self.points, self.length, self.boundary = first, points, length, boundary
        own = points if boundary == "periodic" else 2 * (points - 1)
        period = length if boundary == "periodic" else 2 * length
        count = fine_points or own
        self.x = first + period * np.arange(count) / count
        modes = np.array([j if 2 * j <= count else j - count for j in range(count)])
        self.k = 2 * np.pi * modes / period
        self.waves = np.exp(1j * np.outer(self.x - first, self.k))
        self.inverse = self.waves.conj().T / count
        # The functions that the grid holds, at its own points and at all that are worked on.
        at_points = np.arange(points) * period / own
        coarse, fine = self._basis(at_points), self._basis(self.x - first)
        self.lift = fine @ np.linalg.pinv(coarse)
        self.lower = coarse @ np.linalg.pinv(fine)

    def _basis(self, x):
        n, angle = self.points, np.pi * x[:, None] / self.length
        if self.boundary == "periodic":
            return np.exp(2j * angle * (np.arange(n) - (n - 1) // 2))
        if self.boundary == "dirichlet":
            return np.sin(angle * np.arange(1, n - 1))
        return np.cos(angle * np.arange(n))


def along_axes(matrices, u):
    for matrix in matrices:
        u = np.tensordot(u, matrix, (0, 1))
    return u


class Dense(Formulas):
    """`omega` is a function of the wavenumbers. V and S are functions of the coordinates and t."""

    def __init__(self, equation, axes, omega, V, S, dealias):
        self.axes, self.dealias = axes, dealias
        self.x = np.meshgrid(*(axis.x for axis in axes), indexing="ij")
        self.ks = np.meshgrid(*(axis.k for axis in axes), indexing="ij")
        super().__init__(
            equation,
            self.x[0].shape,
            V=lambda t: V(*self.x, t) if V else 0,
            S=lambda t: S(*self.x, t) if S else 0,
        )
        self.k, self.lap = axes[0].k, -omega(*self.ks) + 0 * self.ks[0]
        self.is_periodic = all(axis.boundary == "periodic" for axis in axes)
        self.volume = math.prod(axis.length for axis in axes)

    def lift(self, u):
        return along_axes([axis.lift for axis in self.axes], u)

    def lower(self, u):
        return along_axes([axis.lower for axis in self.axes], u)

    def cut(self, u):
        return self.lift(self.lower(u)) if self.dealias else u

    def apply(self, symbol, u):
        modes = along_axes([axis.inverse for axis in self.axes], u)
        return along_axes([axis.waves for axis in self.axes], symbol * modes)

    def mass(self, u):
        return self.volume * np.mean(abs(u) ** 2)

    def energy(self, u, t, G):
        self.now = t
        kinetic = u.conj() * self.apply(-self.lap, u)
        density = kinetic + self.V() * abs(u) ** 2 + self.mu * G(abs(u) ** 2)
        return self.volume * np.mean(density).real
