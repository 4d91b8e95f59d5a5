"""Numbers that carry their exponent apart, since gaps and amplitudes leave the range of floats."""

import cmath
import math
from typing import Any, NamedTuple

_ROUNDING = 2.0**-53


class Scaled(NamedTuple):
    """mantissa * 2^(halves/2). An int mantissa is exact, and stays so under multiplication."""

    mantissa: int | complex = 1
    halves: int = 0
    error: float = 0.0  # an estimate of what rounding did to the mantissa

    def times(self, other: "Scaled") -> "Scaled":
        if self.is_zero() or other.is_zero():
            return Scaled(0)
        if isinstance(self.mantissa, int) and isinstance(other.mantissa, int):
            return Scaled(self.mantissa * other.mantissa, self.halves + other.halves)
        a, b = self.rounded(), other.rounded()
        error = math.hypot(a.error * abs(b.mantissa), b.error * abs(a.mantissa), a.error * b.error)
        return Scaled(a.mantissa * b.mantissa, a.halves + b.halves, error)

    def plus(self, other: "Scaled") -> "Scaled":
        if self.is_zero() or other.is_zero():
            return other if self.is_zero() else self
        low, high = sorted([self, other], key=lambda value: value.halves)
        if isinstance(low.mantissa, int) and isinstance(high.mantissa, int) and not (high.halves - low.halves) % 2:
            return Scaled(low.mantissa + (high.mantissa << (high.halves - low.halves) // 2), low.halves)
        low, high = sorted([self.rounded(), other.rounded()], key=lambda value: value.halves)
        ratio = 2 ** (max(-2_000, low.halves - high.halves) / 2)
        error = math.hypot(high.error, ratio * low.error, _ROUNDING)
        return Scaled(high.mantissa + ratio * low.mantissa, high.halves, error)

    def whole(self) -> int:
        assert isinstance(self.mantissa, int) and not self.halves % 2
        return self.mantissa << self.halves // 2

    def is_zero(self) -> bool:
        """Exactly, and not just as far as rounding can tell."""
        return not (self.mantissa or self.error)

    def rounded(self) -> "Scaled":
        """The same number with a complex mantissa near 1."""
        if isinstance(self.mantissa, int):
            shift = self.mantissa.bit_length()
            return Scaled(complex(self.mantissa / (1 << shift)), self.halves + 2 * shift)
        shift = math.frexp(max(abs(self.mantissa), self.error))[1]
        return Scaled(_ldexp(self.mantissa, -shift), self.halves + 2 * shift, math.ldexp(self.error, -shift))

    def log2_magnitude(self) -> float | None:
        if not self.mantissa:
            return None
        # Rounding hides the last bit, which a phase factor would otherwise add to a power of two.
        return round(math.log2(abs(self.mantissa)), 14) + self.halves / 2

    def phase(self) -> float:
        return cmath.phase(self.rounded().mantissa + 0j) if self.mantissa else 0.0

    def __complex__(self) -> complex:
        mantissa, halves, _ = self.rounded()
        return _ldexp(mantissa * (math.sqrt(2) if halves % 2 else 1), halves // 2)


def _ldexp(number: complex, exponent: int) -> complex:
    def part(x: float) -> float:
        try:
            return math.ldexp(x, exponent) + 0.0
        except OverflowError:
            return math.copysign(math.inf, x)

    return complex(part(number.real), part(number.imag))


def finite(number: float) -> float | None:
    """JSON has no infinity."""
    return number if math.isfinite(number) else None


class Amplitude(complex):
    """A complex number that still knows its size and phase when it is too small or large for a float.

    A 0 is exact unless `below_rounding_error` is true. Then all that is known is that the value is no larger than
    about 2^log2_rounding_error.
    """

    _SAFETY = 16  # an error is estimated as a standard deviation, and errors are not quite independent

    log2_magnitude: float | None
    phase: float
    below_rounding_error: bool
    log2_rounding_error: float | None

    @classmethod
    def _of(cls, value: Scaled) -> "Amplitude":
        is_noise = value.error > 0 and abs(value.mantissa) <= cls._SAFETY * value.error
        error = math.log2(cls._SAFETY * value.error) + value.halves / 2 if is_noise else None
        value = Scaled(0) if is_noise else value
        number = cls(complex(value))
        number.below_rounding_error, number.log2_rounding_error = is_noise, error
        number.log2_magnitude, number.phase = value.log2_magnitude(), value.phase()
        return number

    def to_dict(self) -> dict[str, Any]:
        """The fields of `amplitude --json`."""
        parts = {"real": finite(self.real), "imag": finite(self.imag)}
        names = ("log2_magnitude", "phase", "below_rounding_error", "log2_rounding_error")
        return parts | {name: getattr(self, name) for name in names}
