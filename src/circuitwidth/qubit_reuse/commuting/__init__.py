"""Which gates may pass each other, however they are spelled.

`axes` has the axis of a gate on each qubit. `unwrapping` opens wrapped gates, and `cores` and then `frames` gather
gates into blocks with axes of their own. `feed_forward` lets measurements pass gates, which leaves their `remainders`.

Where the gates need not be kept, `moves` spells each as `turns` and diagonal `tables`, and `segments` gathers those on
the `lines` of the qubits.
"""
