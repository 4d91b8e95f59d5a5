"""State vectors that grow and shrink: steps, their fusion, their places in memory, and the kernel's code."""
