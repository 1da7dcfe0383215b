"""Small discrete Fourier transforms held in vector registers."""

import cmath
import math
from collections.abc import Callable, Sequence

from lownls.engine.vectors import ZERO, Complex

Twiddle = Callable[[int], Complex]


def _combine(even: Complex, odd: Complex, turn: float, size: int) -> tuple[Complex, Complex]:
    """Return even ± e^(2πi turn) odd, for |turn| < 1/2, within a transform of `size` points."""
    re, im = odd.parts
    if (4 * turn).is_integer():
        odd = odd if turn == 0 else Complex(-im, re) if turn > 0 else Complex(im, -re)
        if size == 4 and re.lanes == 8:
            # The same bits as a difference, but from the multipliers, which would idle here.
            return even + odd, even.add_product(Complex(-re.hidden_one()), odd)
        return even + odd, even - odd
    # With the cosine factored out, six fused operations do the work of eight plain ones.
    w = cmath.exp(2j * math.pi * turn)
    if (8 * turn).is_integer():
        w = complex(math.copysign(math.sqrt(0.5), w.real), math.copysign(math.sqrt(0.5), w.imag))
    tangent = w.imag / w.real
    x, y = im.fma(-tangent, re), re.fma(tangent, im)
    a, b = even.parts
    plus, minus = (Complex(x.fma(c, a), y.fma(c, b)) for c in (w.real, -w.real))
    return plus, minus


def _odd_dft(x: Sequence[Complex], sign: int) -> list[Complex]:
    """Return the DFT of an odd length, from the sums and differences of opposite entries."""
    n, like = len(x), x[0].parts[0].like
    pairs = [(x[j] + x[-j], x[j] - x[-j]) for j in range(1, n // 2 + 1)]
    result = [sum((plus for plus, _ in pairs), x[0])] * n
    for k in range(1, n // 2 + 1):
        even, odd = x[0], ZERO
        for j, (plus, minus) in enumerate(pairs, 1):
            w = cmath.exp(sign * 2j * math.pi * ((j * k + n // 2) % n - n // 2) / n)
            even = even.add_product(Complex(like(w.real)), plus)
            odd = odd.add_product(Complex(None, like(w.imag)), minus)
        result[k], result[-k] = even + odd, even - odd
    return result


def _dft(x: Sequence[Complex], sign: int) -> list[Complex]:
    if len(x) % 2:
        return _odd_dft(x, sign)
    halves = zip(_dft(x[::2], sign), _dft(x[1::2], sign), strict=True)
    pairs = [_combine(even, odd, sign * k / len(x), len(x)) for k, (even, odd) in enumerate(halves)]
    return [pair[0] for pair in pairs] + [pair[1] for pair in pairs]


def butterfly(x: Sequence[Complex], twiddle: Twiddle | None, forward: bool) -> list[Complex]:
    """Return one digit of a decimation-in-frequency transform, or its unscaled inverse."""
    if forward:
        return [y * twiddle(k) if k and twiddle else y for k, y in enumerate(_dft(x, -1))]
    return _dft([y * twiddle(k).conj() if k and twiddle else y for k, y in enumerate(x)], 1)


def _transpose(rows: Sequence[Complex]) -> list[Complex]:
    rows, width = list(rows), len(rows)
    for bit in (1 << b for b in range(width.bit_length() - 1)):
        low = [width + j - bit if j & bit else j for j in range(width)]
        high = [width + j if j & bit else j + bit for j in range(width)]
        for i in (i for i in range(width) if not i & bit):
            a, b = rows[i], rows[i + bit]
            rows[i], rows[i + bit] = a.shuffle(low, b), a.shuffle(high, b)
    return rows


def tile(x: Sequence[Complex], twiddle: Twiddle, forward: bool) -> list[Complex]:
    """Return the transform of W vectors of W lanes: the only place where lanes mix.

    The forward twiddles carry the factor 1/N, which is why twiddle 0 is used too.
    """
    if forward:
        first, *others = butterfly(x, twiddle, True)
        return _dft(_transpose([first * Complex(twiddle(0).re), *others]), -1)
    return butterfly(_transpose(_dft(x, 1)), twiddle, False)
