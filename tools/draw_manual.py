"""Draws the pictures of docs/methods.md. Run it from the root of the project."""

from pathlib import Path

import matplotlib.pyplot as plt

import circuitwidth as cw

QUBITS, LAYERS, TERM = 10, 3, (4, 5)
GATES = [(layer, q) for layer in range(LAYERS) for q in range(layer % 2, QUBITS - 1, 2)]  # each on q and q + 1
BLUE, GREY = "#2b6cb0", "#d0d0d0"


def draw_circuit(axes, colours, labels):
    for q in range(QUBITS):
        axes.plot([-0.6, LAYERS - 0.4], [q, q], color="grey", linewidth=0.8, zorder=0)
        axes.text(-0.7, q, f"q{q}", ha="right", va="center")
    for layer, q in GATES:
        axes.add_patch(plt.Rectangle((layer - 0.2, q - 0.3), 0.4, 1.6, color=colours.get((layer, q), GREY)))
        axes.text(layer, q + 0.5, labels.get((layer, q), ""), color="white", ha="center", va="center")
    axes.set(xlim=(-1, LAYERS), ylim=(QUBITS - 0.5, -0.5))
    axes.axis("off")


def light_cone():
    reached, inside = set(TERM), {}
    for layer, q in reversed(GATES):
        if reached & {q, q + 1}:
            inside[layer, q] = BLUE
            reached |= {q, q + 1}
    figure, axes = plt.subplots(figsize=(4, 3), layout="constrained")
    draw_circuit(axes, inside, {})
    for q in TERM:
        axes.text(LAYERS - 0.35, q, "Z", color=BLUE, weight="bold", va="center")
    return figure


def state_vector():
    order = sorted(GATES, key=lambda gate: (sum(gate), gate[0]))
    times = [[time for time, (_, first) in enumerate(order) if first <= q <= first + 1] for q in range(QUBITS)]
    live = [sum(own[0] <= time <= own[-1] for own in times) for time in range(len(order))]
    figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3), layout="constrained")
    draw_circuit(left, dict.fromkeys(GATES, BLUE), {gate: time for time, gate in enumerate(order, 1)})
    right.bar(range(1, len(order) + 1), live, color=BLUE)
    right.axhline(QUBITS, color="grey", linestyle="--", label="layer by layer")
    right.set(xlabel="gate", ylabel="qubits in the state", xticks=range(1, len(order) + 1))
    right.legend(loc="center right", frameon=False)
    return figure


if __name__ == "__main__":
    plt.rcParams.update({"svg.hashsalt": "", "svg.fonttype": "none"})
    light_cone().savefig("docs/light-cone.svg", metadata={"Date": None})
    state_vector().savefig("docs/state-vector.svg", metadata={"Date": None})
    cw.reuse(Path("examples/qaoa.qasm"), threads=1).save("docs/reuse.svg")
