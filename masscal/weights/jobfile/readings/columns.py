"""The columns of a readings table, in English and French."""

from masscal.core import units
from masscal.inputs.tables import Column

LONG = ("weight", "cycle", "load", "reading")
DETERMINATIONS = ("weight", "difference")
WIDE = ("A1", "B1", "B2", "A2")
LAYOUTS = (
    LONG,
    ("weight", *WIDE),
    ("weight", "A1", "B1", "A2"),
    ("weight", "B1", "A1", "B2"),
    DETERMINATIONS,
)

# The name of each air value in a cycle, and its column.
AIR = {"temperature": "temperature", "pressure": "pressure", "humidity": "humidity", "density": "air density"}

COLUMNS = (
    Column("weight", ("weight id", "id", "poids", "masse", "identification", "repère", "comparison",
                      "comparaison")),
    Column("cycle", ("cycle no", "cycle number", "n° cycle", "n° de cycle", "numéro de cycle")),
    Column("load", ("charge",)),
    Column("reading", ("indication", "lecture", "relevé", "mesure"), units.MASS),
    Column("A1", ("A", "A 1"), units.MASS),
    Column("B1", ("B", "B 1"), units.MASS),
    Column("B2", ("B 2",), units.MASS),
    Column("A2", ("A 2",), units.MASS),
    Column("difference", ("determination", "écart", "B-A", "B - A", "B − A"), units.MASS),
    Column("time", ("heure", "timestamp", "horodatage", "datetime", "date time", "date/time", "date/heure",
                    "date and time", "date et heure", "date heure", "temps")),
    Column("date", ("day", "jour")),
    Column("temperature", ("air temperature", "temp", "temp.", "t", "température de l'air"),
           units.TEMPERATURE),
    Column("pressure", ("air pressure", "pression", "p", "pression atmosphérique"), units.PRESSURE),
    Column("humidity", ("relative humidity", "rh", "hr", "h", "humidité", "humidité relative", "hygrométrie"),
           units.HUMIDITY),
    Column("air density", ("masse volumique de l'air", "masse volumique air", "densité de l'air",
                           "rho a", "ρa"), units.DENSITY),
    Column("excluded", ("exclusion", "exclu", "exclue", "motif d'exclusion")),
    Column("adjustment", ("ajustage",)),
)  # fmt: skip

# Known only in a file of `weigh`: in a laboratory's own table these words may mean anything.
OF_WEIGH = (
    Column("raw temperature", (), units.TEMPERATURE),
    Column("raw pressure", (), units.PRESSURE),
    Column("raw humidity", (), units.HUMIDITY),
    *map(Column, ("digits", "unit", "frame", "instrument", "pieces", "position", "job", "source")),
)

# What the fields and headings of a saved layout may mean.
MEANINGS = (*COLUMNS, *map(Column, ("position", "pieces", "series")))
