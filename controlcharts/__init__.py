"""Control charts: a dated series in; limits, zones, signals and a forecast out. Any one unit will do."""

from controlcharts.check import CheckChart, CheckPoint, CheckValue, check_chart
from controlcharts.comparator import ComparatorChart, Spread, SpreadPoint, comparator_chart, pool
from controlcharts.drift import Drift
from controlcharts.series import ZONES, Zone
from controlcharts.standard import (
    CalibrationPoint,
    Crossing,
    StandardCalibration,
    StandardChart,
    standard_chart,
)

__all__ = [
    "ZONES",
    "CalibrationPoint",
    "CheckChart",
    "CheckPoint",
    "CheckValue",
    "ComparatorChart",
    "Crossing",
    "Drift",
    "Spread",
    "SpreadPoint",
    "StandardCalibration",
    "StandardChart",
    "Zone",
    "check_chart",
    "comparator_chart",
    "pool",
    "standard_chart",
]
