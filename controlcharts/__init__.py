"""Control charts: a dated series in; limits, zones, signals and a forecast out. Any one unit will do."""

from controlcharts.check import Check, CheckChart, CheckPoint, check_chart
from controlcharts.comparator import ComparatorChart, Spread, SpreadPoint, comparator_chart
from controlcharts.drift import Drift
from controlcharts.series import ZONES, Zone
from controlcharts.standard import Calibration, CalibrationPoint, Crossing, StandardChart, standard_chart

__all__ = [
    "ZONES",
    "Calibration",
    "CalibrationPoint",
    "Check",
    "CheckChart",
    "CheckPoint",
    "ComparatorChart",
    "Crossing",
    "Drift",
    "Spread",
    "SpreadPoint",
    "StandardChart",
    "Zone",
    "check_chart",
    "comparator_chart",
    "standard_chart",
]
