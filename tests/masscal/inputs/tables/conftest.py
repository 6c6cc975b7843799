import pytest

from masscal.core.units import DENSITY, HUMIDITY, MASS, PRESSURE, TEMPERATURE
from masscal.inputs.tables import Column, read_table

COLUMNS = (
    Column("weight", ("poids",)),
    Column("difference", ("écart",), MASS),
    Column("u", kind=MASS, case_sensitive=True),
    Column("U", kind=MASS, case_sensitive=True),
    Column("k"),
    Column("time"),
    Column("temperature", kind=TEMPERATURE),
    Column("pressure", kind=PRESSURE),
    Column("humidity", kind=HUMIDITY),
    Column("air density", kind=DENSITY),
    Column("excluded"),
)
LAYOUTS = (("weight", "difference"), ("weight", "U"))


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Read text or bytes as a table. The file's name never tells its format."""
    path = tmp_path_factory.mktemp("tables") / "table.dat"

    def read(content, **options):
        path.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
        return read_table(path, COLUMNS, LAYOUTS, **options)

    return read
