"""The documents of a balance calibration."""

from masscal.balances.documents.chart import plot

__all__ = ["plot"]
