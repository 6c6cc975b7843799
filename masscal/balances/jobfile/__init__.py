"""The job file of a balance."""
