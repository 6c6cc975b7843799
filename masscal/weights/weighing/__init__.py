"""From a job to the run loop: what to weigh, on which instruments, and where the readings go."""
