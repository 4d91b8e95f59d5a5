"""What the panels share, so that a wire has one colour in both."""

INCHES_PER_UNIT = 0.4
LONGEST_NAME = 24
_COLOURS = "#1f6fb4 #d1600a #2a8f2a #c8252b #8455b5 #8c564b #c4469f #5f6b73 #8a8a10 #0e97a6"


def wire_colour(wire: int) -> str:
    colours = _COLOURS.split()
    return colours[wire % len(colours)]


def tint(colour: str) -> str:
    """A paler shade, on which black text can be read."""
    return "#" + "".join(f"{(int(colour[i : i + 2], 16) + 3 * 255) // 4:02x}" for i in (1, 3, 5))
