"""EURAMET Calibration Guide No. 18, version 4.0. Numbers such as 7.1.2-5d are its equations."""

from masscal.balances.calculation.cg18.calculation import calculate
from masscal.balances.calculation.cg18.options import Cg18Options

__all__ = ["Cg18Options", "calculate"]
