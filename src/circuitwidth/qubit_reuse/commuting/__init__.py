"""Which gates may pass each other, however they are decomposed.

`axes` has the axis of a gate on each qubit. `unwrapping` opens wrapped gates, and `cores` and then `basis_changes`
gather gates into blocks with axes of their own. `feed_forward` lets measurements pass gates, which leaves `remainders`.
"""
