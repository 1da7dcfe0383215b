"""A Hartree term (K ∗ |u|²)u with the kernel K = exp(-|x|)/2, whose transform is 1/(1 + k²)."""

from lownls.notation import multiplier


def f(u):
    return multiplier(lambda k: 1 / (1 + k**2))(abs(u) ** 2) * u
