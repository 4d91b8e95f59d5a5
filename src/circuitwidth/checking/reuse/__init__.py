"""Checking a circuit that reuses qubits against its input, from the definition and with none of the solver's search.

`results` has the checks. It takes both circuits as `steps`, pairs their `names`, finds each step of one in the other
by the `sameness` of gates, and asks whether the new `order` is allowed. That rests on the `axes` of each gate, which
come from its `matrices`. Before that, it redoes what a result says it did: it has gates `unwrapped`, gathers
`blocks`, and measures `early`. Gates that are too `wide` for a matrix are compared by the `Rewriter` as a last resort.
"""
