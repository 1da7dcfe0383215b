"""Every scheme in plain NumPy, written from the published formulas and sharing no code."""

import math

import numpy as np


class Formulas:
    """V and S are values, or functions of the time. `now` is the time at which a step begins."""

    def __init__(self, equation, shape, length=2 * np.pi, V=0, g=None, S=0):
        self.kind, self.mu, self.p = equation.kind, equation.mu, getattr(equation, "p", None)
        self.a, self.g = equation.dispersion, g or (lambda rho: rho**self.p)
        self._V, self._S, self.now, self.carried = V, S, 0.0, None
        axes = [np.fft.fftfreq(n, 1 / n) for n in shape]
        for k in axes:
            if len(k) % 2 == 0:
                k[len(k) // 2] *= -1
        self.k = axes[0] * 2 * np.pi / length
        if not isinstance(self.a, str):
            squares = ((k * 2 * np.pi / length) ** 2 for k in np.meshgrid(*axes, indexing="ij"))
            self.lap = -self.a * sum(squares)
        # The coefficient of u^m ū^n in f, under the key (m, n).
        self.monomials = {"square": {(2, 0): 1}, "abs-square": {(1, 1): 1}}.get(self.kind)
        if self.kind == "power" and self.p % 1 == 0:
            self.monomials = {(int(self.p) + 1, int(self.p)): 1}

    def V(self, s=0):
        return self._V(self.now + s) if callable(self._V) else self._V

    def S(self, s=0):
        return self._S(self.now + s) if callable(self._S) else self._S

    @staticmethod
    def apply(symbol, u):
        return np.fft.ifftn(symbol * np.fft.fftn(u))

    def cut(self, u):
        """What dealiasing keeps."""
        return u

    @staticmethod
    def phi(n, z):
        """φₙ: by quadrature near 0, and else from its recursion."""
        z = np.asarray(z, complex)
        s, weights = np.polynomial.legendre.leggauss(12)
        s = (s + 1) / 2
        close = np.where(abs(z) < 2, z, 0)[..., None]
        near = (np.exp(close * (1 - s)) * s ** (n - 1) * weights / 2).sum(-1)
        far, safe = np.exp(z), np.where(z == 0, 1, z)
        for j in range(n):
            far = (far - 1 / math.factorial(j)) / safe
        return np.where(abs(z) < 2, near / math.factorial(n - 1), far)

    @classmethod
    def phi1(cls, z):
        return cls.phi(1, z)

    @classmethod
    def psi(cls, z):
        return cls.phi(1, z) - cls.phi(2, z)

    def free(self, t, u):
        return self.apply(np.exp(1j * t * self.lap), u)

    def dinv(self, u):
        return self.apply(np.where(self.k == 0, 0, 1 / (1j * np.where(self.k == 0, 1, self.k))), u)

    @property
    def turns_the_phase(self):
        return self.kind in ("power", "density", "modulus")

    def f(self, u):
        if self.turns_the_phase:
            return self.g(abs(u) ** 2) * u
        return sum(c * u**m * u.conj() ** n for (m, n), c in self.monomials.items())

    def B(self, u, s=0):
        return self.cut(self.V(s) * u + self.mu * self.f(u) + self.S(s))

    def flow(self, t, u, s=0):
        """Over the time t, with V and S as they are at the time s within the step."""
        V, push = self.V(s), -0.5j * t * self.S(s)
        u, half = u + push, np.exp(-0.5j * t * V)
        if self.kind == "power":
            mean = self.phi1(2 * self.p * t * np.imag(V)).real
            u = half**2 * np.exp(-1j * t * self.mu * mean * self.g(abs(u) ** 2)) * u
        elif self.turns_the_phase:
            u = half**2 * np.exp(-1j * t * self.mu * self.g(abs(half * u) ** 2)) * u
        else:
            u = half * self.quadratic_flow(t, half * u)
        return self.cut(u + push)

    def quadratic_flow(self, t, u):
        if self.kind == "square":
            return u / (1 + 1j * self.mu * t * u)
        a, b = u.real, u.imag
        tan = np.tan(self.mu * a * t)
        return a + 1j * (b - a * tan) / (1 + b * tan / a)

    def B_phi(self, j, u, z, s):
        """B with φⱼ on the parts that oscillate fastest."""
        total = u * self.apply(self.phi(j, z / 2), self.V(s) + 0 * u) + self.phi(j, 0) * self.S(s)
        for (m, n), c in self.monomials.items():
            total = total + self.mu * c * u**m * self.apply(self.phi(j, z), u.conj() ** n)
        return total

    def has_its_own_lri(self, u):
        is_plain = not (np.any(self.V()) or np.any(self.S()) or isinstance(self.a, str))
        is_quadratic = self.kind in ("square", "abs-square")
        return is_quadratic and is_plain and self.a != 0 and u.ndim == 1 and self.is_periodic

    is_periodic = True

    def lri(self, u, t):
        mu, E, D, mean, z = self.mu, self.free, self.dinv, u.mean(), -2j * t * self.lap
        if self.monomials is None:
            w = u**self.p
            return E(t, u - 1j * mu * t * u * w * self.apply(self.phi1(z), w.conj()))
        if not self.has_its_own_lri(u):
            return E(t, u - 1j * t * self.B_phi(1, u, z, 0))
        if self.kind == "square":
            linear = (1 - 2j * mu * t * mean) * E(t, u) + 1j * mu * t * mean**2
            return linear + mu / 2 / self.a * (E(t, D(u)) ** 2 - E(t, D(u) ** 2))
        return self.lri_printed(u, t) + 1j * mu * t * abs(mean) ** 2

    def lri_printed(self, u, t):
        mu, E, D = self.mu, self.free, self.dinv
        linear = (1 - 1j * mu * t * u.mean().conj()) * E(t, u) - 1j * mu * t * np.mean(abs(u) ** 2)
        return linear + mu / 2 / self.a * D(E(t, u) * E(-t, D(u.conj())) - E(t, u * D(u.conj())))

    def lie(self, u, t):
        if self.turns_the_phase:
            return self.flow(t, self.free(t, u), t)
        return self.free(t, self.flow(t, u))

    def strang(self, u, t, start=0):
        return self.free(t / 2, self.flow(t, self.free(t / 2, u), start + t / 2))

    def exponential(self, u, t):
        return self.free(t, u) - 1j * t * self.apply(self.phi1(1j * t * self.lap), self.B(u))

    def filtered(self, t, u):
        return self.apply(abs(t * self.lap) <= 1, u)

    def lie_filtered(self, u, t):
        return self.free(t, self.filtered(t, self.flow(t, self.filtered(t, u))))

    def strang_filtered(self, u, t):
        inner = self.flow(t, self.filtered(t, self.free(t / 2, u)), t / 2)
        return self.free(t / 2, self.filtered(t, inner))

    def lri_lossless(self, u, t):
        E, D, mu, rho = self.free, self.dinv, self.mu, abs(u) ** 2
        power = abs(np.fft.fft(u) / u.size) ** 2
        M, P = power.sum(), -1j * (self.k * power).sum()
        symbol = np.where(self.k == 0, 0, 1 / (1j * np.where(self.k == 0, 1, self.k)))
        return (
            self.apply(np.exp(-2j * mu * t * (P * symbol + M)), E(t, u))
            - 1j * mu * t * (np.mean(rho * u) - 2 * M * u.mean())
            + mu / self.a / 2 * D(D(E(t, rho * u) - E(-t, u.conj()) * E(t, u**2)))
            + mu / self.a * D(E(t, u) * D(abs(E(t, u)) ** 2) - E(t, u * D(rho)))
        )

    def lri2(self, u, t):
        z, terms = -2j * t * self.lap, self.monomials.items()
        B = self.V() * u + self.mu * self.f(u) + self.S()
        by_u = sum(c * m * u ** (m - 1) * u.conj() ** n for (m, n), c in terms if m)
        by_conj = sum(c * n * u**m * u.conj() ** (n - 1) for (m, n), c in terms if n)
        second = self.mu * by_conj * B.conj() - (self.V() + self.mu * by_u) * B
        inner = u - 1j * t * self.B_phi(2, u, z, 0) + t**2 / 2 * second
        return self.free(t, inner) - 1j * t * self.B_phi(2, self.free(t, u), -z, t)

    def iterate(self, update, v):
        for _ in range(40):
            v = self.cut(update(v))
        return v

    def lri_symmetric(self, u, t):
        if self.kind == "square":

            def G(v, s):
                return self.lri(v, s) - self.free(s, v)

            return self.iterate(
                lambda v: self.free(t, u) + (G(u, t) - self.free(t, G(v, -t))) / 2, u
            )
        w, P = self.free(t / 2, self.cut(self.lri(u, t / 2))), self.phi1(1j * t * self.lap)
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
        a, start = 1 / (4 - np.cbrt(4)), 0
        for fraction in (a, a, 1 - 4 * a, a, a):
            u, start = self.strang(u, fraction * t, start), start + fraction * t
        return u

    def mirrored_splitting(self, u, t, nonlinear, linear):
        """The weights up to the middle, where the last two bring each sum to 1."""
        half = [*zip(nonlinear, linear, strict=False)]
        weights = [w for pair in half for w in pair] + nonlinear[len(half) :]
        weights.append(1 / 2 - sum(weights[len(weights) % 2 :: 2]))
        weights += [1 - 2 * sum(weights[len(weights) % 2 :: 2]), *weights[::-1]]
        for i, weight in enumerate(weights):
            elapsed = t * sum(weights[1:i:2])
            u = self.free(weight * t, u) if i % 2 else self.flow(weight * t, u, elapsed)
        return u

    def splitting4_optimised(self, u, t):
        nonlinear = [0.0829844064174052, 0.396309801498368, -0.0390563049223486]
        return self.mirrored_splitting(u, t, nonlinear, [0.245298957184271, 0.604872665711080])

    def splitting6(self, u, t):
        nonlinear = [0.0414649985182624, 0.198128671918067, -0.0400061921041533]
        nonlinear += [0.0752539843015807, -0.0115113874206879]
        linear = [0.123229775946271, 0.290553797799558, -0.127049212625417]
        linear += [-0.246331761062075, 0.357208872795928]
        return self.mirrored_splitting(u, t, nonlinear, linear)

    def lawson4(self, u, t):
        """In the twisted variable as it is in the middle, so that no flow runs backwards."""
        H, h = lambda v: self.free(t / 2, v), -1j * t
        k1 = H(self.B(u))
        k2 = self.B(H(u) + h / 2 * k1, t / 2)
        k3 = self.B(H(u) + h / 2 * k2, t / 2)
        k4 = self.B(H(H(u) + h * k3), t)
        return H(H(u) + h / 6 * (k1 + 2 * k2 + 2 * k3)) + h / 6 * k4

    def etd4(self, u, t):
        z, apply = 1j * t * self.lap, self.apply
        p1, p2, p3 = (self.phi(j, z) for j in (1, 2, 3))
        N = -1j * self.B(u)
        a = self.free(t / 2, u) + t / 2 * apply(self.phi(1, z / 2), N)
        Na = -1j * self.B(a, t / 2)
        Nb = -1j * self.B(a + t * apply(self.phi(2, z / 2), Na - N), t / 2)
        Nc = -1j * self.B(self.free(t, u) + t * apply(p1, N) + 2 * t * apply(p2, Nb - N), t)
        total = apply(p1 - 3 * p2 + 4 * p3, N) + apply(2 * p2 - 4 * p3, Na + Nb)
        return self.free(t, u) + t * (total + apply(4 * p3 - p2, Nc))

    def K(self, t, w):
        return -1j * self.mu * t * w**2 * self.apply(self.phi1(-2j * t * self.lap), w.conj())

    def lri_midpoint(self, u, t):
        def update(v):
            m = (u + self.free(-t, v)) / 2
            return self.free(t, u) + (self.free(t, self.K(t, m)) - self.K(-t, self.free(t, m))) / 2

        return self.iterate(update, u)

    def lri2_midpoint(self, u, t):
        z, E = -2j * t * self.lap, lambda v: self.free(t, v)

        def update(v):
            m = (u + self.free(-t, v)) / 2
            early = E(m**2 * self.apply(self.phi(2, z), m.conj()))
            late = E(m) ** 2 * self.apply(self.psi(z), E(m.conj()))
            return E(u) - 1j * self.mu * t * (early + late)

        return self.iterate(update, u)

    def lri_nonresonant_symmetric(self, u, t):
        def R(s, w):
            return self.free(-s, self.lri_nonresonant(w, s)) - w

        return self.iterate(lambda v: self.free(t, u + R(t / 2, u)) - R(-t / 2, v), u)

    def lawson_midpoint(self, u, t):
        Hu = self.free(t / 2, u)
        return self.free(
            t / 2, self.iterate(lambda w: Hu - 1j * t * self.B((Hu + w) / 2, t / 2), u)
        )

    def implicit_midpoint(self, u, t, density):
        """i(v - u)/τ = (-Δ + V + μ density(v))(u + v)/2 + S."""

        def update(v):
            force = (self.V(t / 2) + self.mu * density(v)) * (u + v) / 2 + self.S(t / 2)
            right = self.apply(1 + 0.5j * t * self.lap, u) - 1j * t * force
            return self.apply(1 / (1 - 0.5j * t * self.lap), right)

        return self.iterate(update, u)

    def crank_nicolson(self, u, t):
        return self.implicit_midpoint(u, t, lambda v: (abs(u) ** 2 + abs(v) ** 2) / 2)

    # These three keep what they carry from step to step in `carried`. Without it they start anew.

    def relaxation(self, u, t):
        g = self.g(abs(u) ** 2)
        self.carried = g if self.carried is None else 2 * g - self.carried
        return self.implicit_midpoint(u, t, lambda v: self.carried)

    def lri_two_step(self, u, t):
        previous, self.carried = self.carried, u
        if previous is None:
            return self.lri(u, t)
        P = self.phi1(-2j * t * self.lap) + self.phi1(2j * t * self.lap)
        kick = self.free(t, u**2 * self.apply(P, u.conj()))
        return self.free(2 * t, previous) - 1j * self.mu * t * kick

    def exponential_two_step(self, u, t):
        previous, self.carried = self.carried, u
        if previous is None:
            return self.exponential(u, t)
        kick = self.free(t, self.apply(np.sinc(t * self.lap / np.pi), self.B(u)))
        return self.free(2 * t, previous) - 2j * t * kick

    def run(self, scheme, u, t, steps, start=0.0):
        self.carried = None
        for step in range(steps):
            self.now = start + step * t
            u = self.cut(getattr(self, scheme.replace("-", "_"))(u, t))
        return u
