"""Declaring a program's bits so that each keeps its place, and conditions on them as text."""

from circuitwidth.formats.circuits.qasm.writing.names import Names
from circuitwidth.model.conditions import Condition, Equals, Not
from circuitwidth.model.program import Program, Register

_WIDEST_COMPARED = 3000  # bits; the number would pass the limit on digits


class BitNames:
    """A register whose bits stand in a row is declared. Any other is an alias, and a bit in neither stands alone."""

    def __init__(self, program: Program, names: Names, version: int) -> None:
        self._version = version
        self.aliases: list[Register] = []
        self._declared: list[tuple[Register, bool]] = []  # with whether it is one bit and no register
        is_placed = [False] * program.bits
        for name, bits in program.registers:
            register = Register(names.claim(name), bits)
            if any(is_placed[bit] or bit != bits[0] + index for index, bit in enumerate(bits)):
                self.aliases.append(register)
                continue
            self._declared.append((register, False))
            for bit in bits:
                is_placed[bit] = True
        for bit in (bit for bit in range(program.bits) if not is_placed[bit]):
            self._declared.append((Register(names.fresh(f"bit{bit}"), [bit]), version == 3 and not self.aliases))
        self._declared.sort(key=lambda entry: min(entry[0].bits, default=-1))
        self.texts = [
            name if is_alone else f"{name}[{index}]"
            for (name, bits), is_alone in self._declared
            for index in range(len(bits))
        ]
        named = [*self.aliases, *(register for register, _ in self._declared)]
        self._registers = {tuple(sorted(one.bits)): one for one in named if len(one.bits) <= _WIDEST_COMPARED}

    def declarations(self) -> list[str]:
        if self._version == 2:
            return [f"creg {name}[{len(bits)}];" for (name, bits), _ in self._declared]
        lines = [f"bit{'' if is_alone else [len(bits)]} {name};" for (name, bits), is_alone in self._declared]
        for name, bits in self.aliases:
            slices = (self.texts[bit].replace("[", "[{").replace("]", "}]") for bit in bits)
            lines.append(f"let {name} = {' ++ '.join(slices)};")
        return lines

    def register_test(self, condition: Condition) -> str | None:
        """The one kind of condition that OpenQASM 2 has."""
        if isinstance(condition, Equals) and condition.bits in self._registers:
            name, bits = self._registers[condition.bits]
            return f"{name} == {condition.value_of(bits)}"
        return None

    def condition(self, condition: Condition) -> str:
        if isinstance(condition, bool):
            return str(condition).lower()
        if isinstance(condition, Not):
            return f"!({self.condition(condition.part)})"
        if not isinstance(condition, Equals):
            return f" {condition.sign} ".join(map(self._operand, condition.parts))
        if len(condition.bits) > 1 and (test := self.register_test(condition)):
            return test
        return " && ".join("!" * (not value) + self.texts[bit] for bit, value in condition.by_bit().items())

    def _operand(self, condition: Condition) -> str:
        text = self.condition(condition)
        return f"({text})" if " " in text else text
