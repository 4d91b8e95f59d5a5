"""Whether a file's name is one that can be written."""

import os
from collections.abc import Sequence

from circuitwidth.errors import InputError
from circuitwidth.formats.files import PICTURES, Source


def output_kind(path: Source, kinds: Sequence[str], view: str = "both") -> str:
    """Its extension, which must be one of these. Asking first saves a wasted search."""
    kind = os.path.splitext(path)[1].lower()
    if kind not in kinds:
        raise InputError(f"the output must end in one of {' '.join(kinds)}", source=os.fspath(path))
    if kind in PICTURES:
        from circuitwidth.draw.figure import require_drawable

        require_drawable(view)
    return kind
