"""Duhamel integrals over pairs of modes in one dimension, exact through ∂⁻¹.

Both are returned with the factor E = e^(iτΔ) in front, as the schemes need them. The
dispersion a multiplies each frequency.
"""

from lownls.notation import ANTIDERIVATIVE, Coefficient, Field, free_flow

# The frequency of a pair splits into factors only here.
NEEDS_OF_PAIRS = "periodic 1D, no potential, quadratic symbol, no source"


def square_integral(u: Field, tau: Coefficient, a: float) -> Field:
    """Return ∫₀^τ e^(i(τ-s)Δ) (e^(isΔ)u)² ds, whose pair (k₁, k₂) has the frequency 2k₁k₂."""
    E, w, mean = free_flow(tau), ANTIDERIVATIVE(u), u.mean()
    oscillating = 0.5j / a * (E(w) ** 2 - E(w**2))
    return oscillating + tau * mean * (2 * E(u) - mean)


def mixed_integral(u: Field, v: Field, w: Field, tau: Coefficient, a: float) -> Field:
    """Return ∫₀^τ e^(i(τ-s)Δ) (e^(isΔ)u) conj(e^(isΔ)v) ds, given w = ∂⁻¹v̄.

    The pair (k₁, k₂) has the frequency -2k₂(k₁ - k₂). It vanishes for k₂ = 0 and for
    k₁ = k₂; the last term keeps k₁ = k₂ = 0 from counting under both.
    """
    E, mean = free_flow(tau), v.conj().mean()
    oscillating = (0.5j / a * ANTIDERIVATIVE)(E(u) * free_flow(-tau)(w) - E(u * w))
    return oscillating + tau * mean * E(u) + tau * (v.inner(u) - mean * u.mean())
