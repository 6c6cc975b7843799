"""The documents of a balance calibration."""

from masscal.documents.balance.chart import plot

__all__ = ["plot"]
