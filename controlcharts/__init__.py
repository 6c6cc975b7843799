"""Control charts: a dated series in; limits, zones, signals and a forecast out."""
