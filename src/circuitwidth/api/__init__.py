"""The Python functions, which join the packages above them. `circuitwidth` exports them."""
