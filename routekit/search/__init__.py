"""What every solver is handed: its limits, the incumbent, threads and compiled kernels."""
