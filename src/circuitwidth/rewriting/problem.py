"""An input as the polynomial to lay out, with the factor that leads back to what the user asked about."""

from typing import NamedTuple

from circuitwidth.model.circuit import Circuit, extract
from circuitwidth.model.layout import Layout
from circuitwidth.model.polynomial import Polynomial, without_constant
from circuitwidth.model.terms import phase_factor
from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.rewriting.simplify import simplify


class Problem(NamedTuple):
    """The input's value, a circuit's amplitude or a polynomial's gap, is factor * gap(polynomial)."""

    polynomial: Polynomial
    factor: Scaled = Scaled()
    input_qubits: int | None = None
    known_layout: Layout | None = None
    simplified: str | None = None
    is_rounded: bool = False  # whether an angle or a coefficient was moved to a fraction next to it

    @classmethod
    def of(cls, value: Polynomial | Circuit) -> "Problem":
        if isinstance(value, Polynomial):
            # A polynomial's constant stays in its circuit, if there is a wire to carry it.
            return cls(value) if value.symbols else cls(value)._with_phase_apart()
        polynomial, layout = extract(value)
        return cls(
            polynomial, Scaled(1, -len(polynomial.symbols) - value.qubits), value.qubits, layout, None, value.is_rounded
        )._with_phase_apart()

    def simplify(self, level: str) -> "Problem":
        polynomial, factor, has_snapped = simplify(self.polynomial, level)
        return Problem(
            polynomial, self.factor.times(factor), self.input_qubits, None, level, self.is_rounded or has_snapped
        )._with_phase_apart()

    def scale(self, width: int) -> Scaled:
        """The input's value over the amplitude of a circuit for the polynomial on so many qubits."""
        return self.factor.times(Scaled(1, len(self.polynomial.symbols) + width))

    def _with_phase_apart(self) -> "Problem":
        polynomial, constant = without_constant(self.polynomial)
        if not constant:
            return self
        return self._replace(polynomial=polynomial, factor=self.factor.times(Scaled(phase_factor(constant))))
