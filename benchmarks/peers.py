"""The cubic `lri` step as one would write it with other tools, and bare transforms.

Each function returns `run(steps)`. Every peer keeps its state at the modes, computes its
multipliers once and takes three transforms a step, as lownls does.
"""

import time
from typing import Any

import numba
import numpy as np
import rocket_fft

from benchmarks.missing import peer_module
from benchmarks.timing import Run
from lownls.operators.arrays import phi1
from lownls.space.grid import Array, Grid


def _setup(u: Array, tau: float) -> tuple[Array, Array, Array, Array]:
    """Return the modes, and the multipliers of u⁺ = Eu + G (u² conj(P u))."""
    k2 = Grid(u.shape).k_squared
    E = np.exp(-1j * tau * k2)
    return np.fft.fftn(u) / u.size, E, -1j * tau * E / u.size, phi1(-2j * tau * k2)


def numpy_lri(u: Array, tau: float) -> Run:
    start, E, G, P = _setup(u, tau)
    fft, ifft = (np.fft.fft, np.fft.ifft) if u.ndim == 1 else (np.fft.fftn, np.fft.ifftn)

    def run(steps: int) -> Array:
        modes = start
        for _ in range(steps):
            a, b = ifft(modes, norm="forward"), ifft(P * modes, norm="forward")
            modes = E * modes + G * fft(a * a * b.conj())
        return modes

    return run


def jax_lri(u: Array, tau: float) -> Run:
    jax = peer_module("jax")
    jax.config.update("jax_enable_x64", True)
    start, E, G, P = map(jax.numpy.asarray, _setup(u, tau))
    fft, scaled = jax.numpy.fft, G * float(u.size) ** 3

    @jax.jit
    def loop(steps: int, modes: Any, E: Any, G: Any, P: Any) -> Any:
        def step(_: int, modes: Any) -> Any:
            a, b = fft.ifftn(modes), fft.ifftn(P * modes)
            return E * modes + G * fft.fftn(a * a * b.conj())

        return jax.lax.fori_loop(0, steps, step, modes)

    return lambda steps: loop(steps, start, E, scaled, P).block_until_ready()


@numba.njit(fastmath=True)
def _product(a: Array, b: Array) -> None:
    for j in range(a.size):
        a[j] = a[j] * a[j] * b[j].conjugate()


@numba.njit(fastmath=True)
def _update(modes: Array, shifted: Array, w: Array, E: Array, G: Array, P: Array) -> None:
    for j in range(w.size):
        modes[j] = E[j] * modes[j] + G[j] * w[j]
        shifted[j] = P[j] * modes[j]


def _plan(source: Array, target: Array, direction: str = "FFTW_FORWARD") -> Any:
    effort = "FFTW_PATIENT" if source.size <= 2**14 else "FFTW_MEASURE"
    return peer_module("pyfftw").FFTW(source, target, range(source.ndim), direction, [effort])


def pyfftw_lri(u: Array, tau: float) -> Run:
    """Return the step by FFTW's plans on aligned arrays, with the pointwise work fused by Numba."""
    start, E, G, P = (array.ravel() for array in _setup(u, tau))
    arrays = [peer_module("pyfftw").zeros_aligned(u.shape, complex) for _ in range(4)]
    to_a, to_b = (_plan(arrays[i], arrays[i + 2], "FFTW_BACKWARD").execute for i in (0, 1))
    a_to_b = _plan(arrays[2], arrays[3]).execute
    modes, shifted, a, b = (array.ravel() for array in arrays)

    def run(steps: int) -> Array:
        modes[:], shifted[:] = start, P * start
        for _ in range(steps):
            to_a()
            to_b()
            _product(a, b)
            a_to_b()
            _update(modes, shifted, b, E, G, P)
        return np.asarray(modes).reshape(u.shape)

    return run


@numba.njit
def _rocket_lri(steps: int, start: Array, E: Array, G: Array, P: Array) -> Array:
    modes, shifted, a, axes = start.copy(), P * start, np.empty_like(start), np.arange(start.ndim)
    for _ in range(steps):
        rocket_fft.c2c(modes, a, axes, False, 1.0, 1)
        rocket_fft.c2c(shifted, shifted, axes, False, 1.0, 1)
        _product(a.ravel(), shifted.ravel())
        rocket_fft.c2c(a, a, axes, True, 1.0, 1)
        _update(modes.ravel(), shifted.ravel(), a.ravel(), E.ravel(), G.ravel(), P.ravel())
    return modes


def rocket_lri(u: Array, tau: float) -> Run:
    arrays = _setup(u, tau)
    return lambda steps: _rocket_lri(steps, *arrays)


PEERS = {"NumPy": numpy_lri, "JAX": jax_lri, "pyFFTW": pyfftw_lri, "Numba + rocket-fft": rocket_lri}


def fftw_transform(shape: tuple[int, ...], in_place: bool) -> Run:
    pyfftw = peer_module("pyfftw")
    source = pyfftw.empty_aligned(shape, complex)
    execute = _plan(source, source if in_place else pyfftw.empty_aligned(shape, complex)).execute
    source[...] = 0  # stays finite in place; the time of a transform does not depend on the data

    def run(steps: int) -> None:
        for _ in range(steps):
            execute()

    return run


def fftw_call_overhead() -> float:
    """Return the time that Python adds to each FFTW call, which is no part of the transform."""
    run, times = fftw_transform((1,), in_place=False), []
    for _ in range(5):
        start = time.perf_counter()
        run(20_000)
        times.append((time.perf_counter() - start) / 20_000)
    return min(times)


@numba.njit
def _rocket_transforms(steps: int, source: Array, target: Array) -> None:
    axes = np.arange(source.ndim)
    for _ in range(steps):
        rocket_fft.c2c(source, target, axes, True, 1.0, 1)


def rocket_transform(shape: tuple[int, ...]) -> Run:
    source, target = np.ones(shape, complex), np.empty(shape, complex)
    return lambda steps: _rocket_transforms(steps, source, target)
