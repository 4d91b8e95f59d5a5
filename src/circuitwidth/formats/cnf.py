"""DIMACS CNF, as found in the wild."""

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, ignore_note, located
from circuitwidth.formats.files import Source, content_lines, integers, label, read_text
from circuitwidth.model.formula import Formula


def read_formula(source: Source, *, note: Note = ignore_note) -> Formula:
    """Read the DIMACS CNF file `source`, or standard input for "-". The function `note`, if given, is told of choices.

    >>> import circuitwidth as cw, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = pathlib.Path(folder, "f.cnf").write_text("p cnf 3 1\\n1 -2 3 0")
    ...     cw.hardness.read_formula(f"{folder}/f.cnf").variables
    3

    See docs/formats.md, "Formulas".
    """
    with located(label(source)):
        return parse_cnf(read_text(source, note), note)


def parse_cnf(text: str, note: Note) -> Formula:
    header: list[int] | None = None
    clauses: list[list[int]] = []
    clause: list[int] = []
    for number, line in content_lines(text, ("c", "C", "#")):
        fields = line.replace("−", "-").split()
        if line.startswith("%"):  # SATLIB ends its files with `%` and a stray 0
            if header is None and not clauses:
                continue
            break
        if fields[0].lower() == "p":
            if header is not None or clauses or len(fields) != 4 or fields[1].lower() != "cnf":
                raise InputError("expected one line `p cnf VARIABLES CLAUSES`, before the clauses", number)
            header = integers(fields[2:], number)
            if min(header) < 0:
                raise InputError("the header has a negative count", number)
            limits.VARIABLES.check(header[0], number)
            continue
        for literal in integers(fields, number):
            if header is not None and abs(literal) > header[0]:
                raise InputError(f"variable {abs(literal)} is past the {header[0]} of the `p cnf` line", number)
            if literal:
                clause.append(literal)
            else:
                clauses.append(clause)
                clause = []
    if clause:
        clauses.append(clause)
    if header is None:
        if not clauses:
            raise InputError("the formula is empty")
        note("there is no `p cnf` line; counted the variables and clauses")
        return Formula(clauses)
    if len(clauses) == header[1] + 1 and not clauses[-1]:
        note("read the last 0 as the end of the file, not as an empty clause")
        clauses.pop()
    if len(clauses) != header[1]:
        raise InputError(f"the `p cnf` line gives {header[1]} clauses, but there are {len(clauses)}; each ends with 0")
    return Formula(clauses, header[0])
