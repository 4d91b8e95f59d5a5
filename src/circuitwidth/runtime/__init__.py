"""What a job may use: time, cores and memory, threads, local processes and clusters."""
