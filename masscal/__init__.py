"""Calibration of weights for accredited mass laboratories."""

from typing import TYPE_CHECKING

from masscal.core.errors import InputError, MasscalError
from masscal.version import __version__

if TYPE_CHECKING:
    from masscal.api import BalanceCalibration, Calibration, DesignCalibration, balance, calibrate, design

__all__ = [
    "BalanceCalibration",
    "Calibration",
    "DesignCalibration",
    "InputError",
    "MasscalError",
    "__version__",
    "balance",
    "calibrate",
    "design",
]


def __getattr__(name: str) -> object:
    # On first use, so that a command which calculates nothing starts without numpy.
    if name not in __all__:
        raise AttributeError(f"module 'masscal' has no attribute {name!r}")
    from masscal import api

    return getattr(api, name)
