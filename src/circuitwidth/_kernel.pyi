from collections.abc import Callable, Sequence
from typing import Any

class Graph:
    def __init__(self, links: Sequence[Sequence[int]], others: Sequence[Sequence[int]]) -> None: ...

class Wavefront:
    def run(
        self,
        task: Sequence[tuple[int, int]],
        effort: int,
        alone: bool,
        writes_piece: bool,
        should_stop: Callable[[], bool],
    ) -> tuple[list[int] | None, list[list[tuple[int, int]]] | None, int, bytes]: ...

def wavefront(
    graph: Graph,
    at_most: int,
    forts: Sequence[Sequence[int]],
    automorphisms: Sequence[Sequence[int]],
    table_bytes: int,
    memory_bytes: int,
    given: Sequence[int],
) -> Wavefront: ...

class Clauses:
    def run(self, effort: int, should_stop: Callable[[], bool]) -> tuple[list[int] | None, bool, int, bytes]: ...
    def lemmas(self) -> list[tuple[int, list[int]]]: ...

def clauses(
    graph: Graph,
    links: Sequence[tuple[int, int]],
    forts: Sequence[Sequence[int]],
    wastes: Sequence[tuple[int, int, Sequence[int]]],
    most_waste: int,
    wires: Sequence[Sequence[int]],
    lemmas: Sequence[tuple[int, Sequence[int]]],
    writes_pieces: bool,
) -> Clauses: ...
def beam(
    graph: Graph,
    given: Sequence[int],
    at_most: int,
    breadth: int,
    bonus: int,
    seed: int,
    memory_bytes: int,
    should_stop: Callable[[], bool],
) -> list[int] | None: ...
def improve(
    graph: Graph, heads: Sequence[int], enough: int, work: int, seed: int, should_stop: Callable[[], bool]
) -> list[int]: ...
def small_forts(graph: Graph, work: int, seed: int, should_stop: Callable[[], bool]) -> list[list[int]]: ...
def path_cover(graph: Graph, should_stop: Callable[[], bool]) -> tuple[int, list[int]]: ...
def heavy_rectangles(
    graph: Graph, weights: Sequence[Sequence[float]], tries: int, seed: int, should_stop: Callable[[], bool]
) -> tuple[list[tuple[float, tuple[list[int], list[int]]]], int]: ...
def wires_from(graph: Graph, heads: Sequence[int]) -> list[list[int]]: ...
def nullity(
    graph: Graph,
    heads: Sequence[int],
    prime: int,
    diagonal: Sequence[int],
    entries: Sequence[int],
    wanted: int,
    should_stop: Callable[[], bool],
) -> int: ...
def anneal_diagonal(
    graph: Graph,
    free_edges: Sequence[tuple[int, int]],
    start: Sequence[int],
    first_noise: float,
    last_noise: float,
    enough: int,
    effort: int,
    seed: int,
    should_stop: Callable[[], bool],
) -> list[int]: ...
def quadratic_gaps(
    symbols: int, branched: int, terms: Sequence[Sequence[int]], first: int, last: int, should_stop: Callable[[], bool]
) -> dict[int, int]: ...

class Network:
    def __init__(self, summed: int, leaves: Sequence[Sequence[int]]) -> None: ...

class Tree:
    pairs: list[tuple[int, int]]
    sliced: list[int]
    @property
    def merged(self) -> int: ...
    def __init__(self, pairs: Sequence[tuple[int, int]], sliced: Sequence[int]) -> None: ...

class Runner:
    def run(
        self, assignments: Sequence[Sequence[int]], first: int, last: int, should_stop: Callable[[], bool]
    ) -> list[tuple[complex, int, float]]: ...
    def done(self) -> tuple[float, float]: ...

COST_PER_VALUE: float

def tree_in_order(network: Network, order: Sequence[int]) -> Tree | None: ...
def swept_tree(network: Network, seed: int) -> Tree: ...
def greedy_tree(network: Network, seed: int) -> Tree: ...
def anneal(
    network: Network,
    tree: Tree,
    outputs: tuple[int, int, int],
    room: tuple[int, int, int],
    annealing: tuple[int, float, float, int],
    should_stop: Callable[[], bool],
) -> Tree: ...
def figures(
    network: Network, tree: Tree, outputs: tuple[int, int, int]
) -> tuple[float, float, int, float, float, float]: ...
def runner(
    network: Network,
    tree: Tree,
    outputs: tuple[int, int, int],
    phases: Sequence[complex],
    errors: Sequence[float],
    products: Sequence[int],
    tables: Sequence[complex],
    entries: str,
    modulus: int,
    threads: int,
) -> Runner: ...

class LightCones:
    def add(
        self, terms: Sequence[Sequence[int]], memory_bytes: int, should_stop: Callable[[], bool], /
    ) -> tuple[list[complex], list[list[int]], list[int]]: ...
    def run(self, cones: Sequence[int], angles: Sequence[Sequence[float]], threads: int) -> bytes: ...
    def plan_greedily(
        self, shapes: Sequence[int], most_elements: int, threads: int, should_stop: Callable[[], bool], /
    ) -> list[float]: ...
    def adopt(self, shape: int, tree: Tree, /) -> None: ...
    def leaves(self, shape: int, /) -> list[list[int]]: ...
    def size(self, cone: int, /) -> tuple[int, int]: ...
    def entries(self, cone: int, angles: Sequence[float], /) -> list[complex]: ...
    def plan_slopes(self, shape: int, /) -> int: ...
    def slopes(self, cones: Sequence[int], angles: Sequence[float], should_stop: Callable[[], bool], /) -> bytes: ...
    def bytes(self) -> int: ...

def light_cones(
    previous: Sequence[int],
    rotations: Sequence[int],
    operands: Sequence[Sequence[int]],
    tables: Sequence[int],
    angles: Sequence[int],
    entries: Sequence[complex],
    tolerance: float,
) -> LightCones: ...

class Cones:
    def __init__(self, cones: Sequence[bytes]) -> None: ...
    def reversed(self) -> Cones: ...
    def from_reversed(self, order: Sequence[int]) -> list[int]: ...
    def greedy_order(self) -> list[int]: ...
    def width(self, order: Sequence[int]) -> int: ...

def order_by_beam(
    cones: Cones, at_most: int, breadth: int, seed: int, memory_bytes: int, should_stop: Callable[[], bool]
) -> tuple[bool, list[int] | None]: ...
def order_by_search(
    cones: Cones, at_most: int, nodes: int, memory_bytes: int, should_stop: Callable[[], bool]
) -> tuple[bool, list[int] | None]: ...
def shallow_timetable(
    qubits: int,
    runs_of: Sequence[Sequence[int]],
    owner: Sequence[int],
    previous: Sequence[int],
    order: Sequence[int],
    wires: int,
    tries: int,
    seed: int,
    should_stop: Callable[[], bool],
) -> tuple[int, list[int], list[list[int]]]: ...

class Machine:
    def twin(self) -> Machine: ...
    def draw(
        self, seed: int, shots: int, first: int, last: int, outputs: Sequence[int], should_stop: Callable[[], bool], /
    ) -> tuple[str, bytes]: ...
    def work(self) -> float: ...
    def work_per_shot(self) -> float: ...
    def blocks(self, first: int, count: int, /) -> bytes: ...
    def overlaps(self, terms: Sequence[Sequence[int]], should_stop: Callable[[], bool], /) -> list[complex]: ...

def machine(
    rows: Sequence[Sequence[int]], entries: Sequence[complex], variables: int, blocks: int, threads: int
) -> Machine: ...
def order_for_work(
    cones: Cones, order: Sequence[int], shots: float, moves: int, seed: int, should_stop: Callable[[], bool]
) -> tuple[list[int], float]: ...

class PauliCircuit:
    @property
    def merged(self) -> list[int]: ...
    def __len__(self) -> int: ...
    def angles(self, unbound: Sequence[float]) -> list[float]: ...
    def for_outputs(
        self, outputs: Sequence[int], stays_measured: bool, should_stop: Callable[[], bool]
    ) -> PauliCircuit: ...
    def reordered(self, order: Sequence[int], frees_rotations: bool) -> PauliCircuit: ...
    def times_stabilizers(self, stabilizers: Sequence[Sequence[int]]) -> PauliCircuit: ...
    def rotation(self, place: int) -> tuple[int, float, list[int], list[float]]: ...
    def operators(self) -> bytes: ...
    def visible_rotations(self, should_stop: Callable[[], bool]) -> list[int]: ...
    def in_standard_form(self, should_stop: Callable[[], bool]) -> tuple[list[int], list[int], bytes]: ...
    def orders(self, should_stop: Callable[[], bool]) -> Orders: ...
    def on_active_qubits(
        self, most_qubits: int, should_stop: Callable[[], bool]
    ) -> tuple[int, list[list[int]], bytes, bytes]: ...

def trace(
    wires: int,
    exponentials: Sequence[Sequence[int]],
    angles: Sequence[float],
    gates: Sequence[int],
    outputs: Sequence[Sequence[int]],
    should_stop: Callable[[], bool],
) -> PauliCircuit: ...

class Orders:
    def cones(self, bytes_per_cone: int) -> bytes: ...
    def graph(self) -> bytes: ...
    def order_for(self, wires: Sequence[int]) -> list[int]: ...
    def anneal(
        self,
        order: Sequence[int],
        shots: float,
        tosses: int,
        costs: Sequence[float],
        effort: float,
        heat: float,
        seed: int,
        should_stop: Callable[[], bool],
    ) -> tuple[float, int, list[int]]: ...

class FrameMachine:
    def draw(
        self, seed: int, shots: int, first: int, last: int, most_bytes: int, should_stop: Callable[[], bool]
    ) -> bytes: ...
    def progress(self) -> list[float]: ...
    def values(self, terms: Sequence[Sequence[int]], should_stop: Callable[[], bool]) -> list[float]: ...

def frame_machine(
    passes: Sequence[Sequence[int]],
    angles: Sequence[float],
    columns: bytes,
    outputs: int,
    lanes: int,
    memory_bytes: int,
) -> FrameMachine: ...

class Decoder:
    def __init__(self, coins: bytes, outputs: int) -> None: ...
    def spell(self, leaves: bytes, pattern: str) -> tuple[str, bytes, bytes]: ...
    def write(self, leaves: bytes, picks: object, seed: int, rows: object) -> None: ...

def run_passes(mode: int, code: Any, arrays: Sequence[Any], threads: int, should_stop: Callable[[], bool]) -> None: ...
