"""Every scheme in plain NumPy, written from the published formulas and sharing no code."""

import numpy as np


class Formulas:
    def __init__(self, equation, shape, length=2 * np.pi):
        self.kind, self.mu, self.p = equation.kind, equation.mu, getattr(equation, "p", None)
        axes = [np.fft.fftfreq(n, 1 / n) for n in shape]
        for k in axes:
            if len(k) % 2 == 0:
                k[len(k) // 2] *= -1
        self.k = axes[0] * 2 * np.pi / length
        self.lap = -sum((k * 2 * np.pi / length) ** 2 for k in np.meshgrid(*axes, indexing="ij"))

    @staticmethod
    def apply(symbol, u):
        return np.fft.ifftn(symbol * np.fft.fftn(u))

    @staticmethod
    def phi1(z):
        return np.exp(z / 2) * np.sinc(np.imag(z) / (2 * np.pi))

    @classmethod
    def psi(cls, z):
        s, weights = np.polynomial.legendre.leggauss(12)
        s = (s + 1) / 2
        near = (np.exp(z[..., None] * s) * s * weights / 2).sum(-1)
        return np.where(abs(z) < 2, near, (np.exp(z) - cls.phi1(z)) / np.where(z == 0, 1, z))

    def free(self, t, u):
        return self.apply(np.exp(1j * t * self.lap), u)

    def dinv(self, u):
        return self.apply(np.where(self.k == 0, 0, 1 / (1j * np.where(self.k == 0, 1, self.k))), u)

    def f(self, u):
        if self.kind == "power":
            return abs(u) ** (2 * self.p) * u
        return u**2 if self.kind == "square" else abs(u) ** 2

    def flow(self, t, u):
        if self.kind == "power":
            return np.exp(-1j * t * self.mu * abs(u) ** (2 * self.p)) * u
        if self.kind == "square":
            return u / (1 + 1j * self.mu * t * u)
        a, b = u.real, u.imag
        tan = np.tan(self.mu * a * t)
        return a + 1j * (b - a * tan) / (1 + b * tan / a)

    def lri(self, u, t):
        mu, E, D, mean = self.mu, self.free, self.dinv, u.mean()
        if self.kind == "power":
            w = u**self.p
            return E(
                t, u - 1j * mu * t * u * w * self.apply(self.phi1(-2j * t * self.lap), w.conj())
            )
        if self.kind == "square":
            linear = (1 - 2j * mu * t * mean) * E(t, u) + 1j * mu * t * mean**2
            return linear + mu / 2 * E(t, D(u)) ** 2 - mu / 2 * E(t, D(u) ** 2)
        return self.lri_printed(u, t) + 1j * mu * t * abs(mean) ** 2

    def lri_printed(self, u, t):
        mu, E, D = self.mu, self.free, self.dinv
        linear = (1 - 1j * mu * t * u.mean().conj()) * E(t, u) - 1j * mu * t * np.mean(abs(u) ** 2)
        return linear + mu / 2 * D(E(t, u) * E(-t, D(u.conj())) - E(t, u * D(u.conj())))

    def lie(self, u, t):
        return (
            self.flow(t, self.free(t, u)) if self.kind == "power" else self.free(t, self.flow(t, u))
        )

    def strang(self, u, t):
        return self.free(t / 2, self.flow(t, self.free(t / 2, u)))

    def exponential(self, u, t):
        return self.free(t, u) - 1j * self.mu * t * self.apply(
            self.phi1(1j * t * self.lap), self.f(u)
        )

    def lri2(self, u, t):
        z, s = -2j * t * self.lap, self.mu * t
        inner = u - 1j * s * u**2 * self.apply(self.phi1(z) - self.psi(z), u.conj())
        late = self.free(t, u) ** 2 * self.apply(self.psi(z), self.free(t, u.conj()))
        return self.free(t, inner - s**2 / 2 * abs(u) ** 4 * u) - 1j * s * late

    @staticmethod
    def iterate(update, v):
        for _ in range(25):
            v = update(v)
        return v

    def lri_symmetric(self, u, t):
        if self.kind == "square":

            def G(v, s):
                return self.lri(v, s) - self.free(s, v)

            return self.iterate(
                lambda v: self.free(t, u) + (G(u, t) - self.free(t, G(v, -t))) / 2, u
            )
        w, P = self.free(t / 2, self.lri(u, t / 2)), self.phi1(1j * t * self.lap)
        return self.iterate(lambda v: w - 0.5j * self.mu * t * v**2 * self.apply(P, v.conj()), u)

    def lri_nonresonant(self, u, t):
        modes = np.fft.fftn(u) / u.size
        g = (1 - self.phi1(-2j * t * self.lap)) * abs(modes) ** 2
        return self.lri(u, t) + 1j * self.mu * t * self.free(t, self.apply(g, u) - 2 * g.sum() * u)

    def lri_gauge(self, u, t):
        weight = abs(u) ** (2 * self.p - 2) * u**2
        return self.free(
            t, u - 1j * self.mu * t * weight * self.apply(self.phi1(-2j * t * self.lap), u.conj())
        )

    def splitting4(self, u, t):
        a = 1 / (4 - np.cbrt(4))
        for fraction in (a, a, 1 - 4 * a, a, a):
            u = self.strang(u, fraction * t)
        return u

    def lawson4(self, u, t):
        def slope(s, v):
            return -1j * self.mu * self.free(-s, self.f(self.free(s, v)))

        k1 = slope(0, u)
        k2 = slope(t / 2, u + t / 2 * k1)
        k3 = slope(t / 2, u + t / 2 * k2)
        k4 = slope(t, u + t * k3)
        return self.free(t, u + t / 6 * (k1 + 2 * k2 + 2 * k3 + k4))

    def run(self, scheme, u, t, steps):
        if scheme == "lri-two-step":
            P = self.phi1(-2j * t * self.lap) + self.phi1(2j * t * self.lap)
            previous, u = u, self.lri(u, t)
            for _ in range(steps - 1):
                kick = self.free(t, u**2 * self.apply(P, u.conj()))
                previous, u = u, self.free(2 * t, previous) - 1j * self.mu * t * kick
            return u
        for _ in range(steps):
            u = getattr(self, scheme.replace("-", "_"))(u, t)
        return u
