"""The job file of weights, and its tables of readings."""
