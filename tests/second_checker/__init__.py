"""A second checker of proof files, which follows docs/proofs.md and imports nothing of circuitwidth.

It is slow and has no limits. A graph maps each symbol to its neighbours, and those to whether a link leads there.
"""

from second_checker.basics import Damaged, Wrong
from second_checker.header import proved_bound

__all__ = ["Damaged", "Wrong", "proved_bound"]
