"""Axes of the Bloch sphere. A gate has an axis on a qubit if it commutes with the Pauli operator along it."""

Direction = tuple[float, float, float]
Axis = Direction  # rounded, and with its first non-zero component positive, so that equal axes compare equal

X: Axis = (1.0, 0.0, 0.0)
Y: Axis = (0.0, 1.0, 0.0)
Z: Axis = (0.0, 0.0, 1.0)

_DIGITS = 11  # well above the rounding of angles to 14 places


def rounded(direction: Direction) -> Direction:
    x, y, z = direction
    return round(x, _DIGITS), round(y, _DIGITS), round(z, _DIGITS)


def opposite(direction: Direction) -> Direction:
    x, y, z = direction
    return -x, -y, -z


def axis_along(direction: Direction) -> Axis:
    axis = rounded(direction)
    return max(axis, opposite(axis))
