"""A table of readings or determinations, in any of its layouts, as the cycles of each weight."""

from masscal.weights.jobfile.readings.reader import Readings, read_readings

__all__ = ["Readings", "read_readings"]
