import pytest

from masscal.core.errors import InputError


@pytest.mark.parametrize(
    "header",
    [
        "difference [µg]",
        " DIFFÉRENCE  (ug) ",
        "difference / µg",
        "difference_ug",
        "Ecart en µg",
        '"difference\n[μg]"',
        "difference [µg]".upper(),
    ],
)
def test_spellings_of_a_header(read, header):
    assert str(read(f"Poids,{header}\nW1,1.50\n").rows[0].quantity("difference")) == "1.50 µg"


def test_names_made_for_programs(read):
    row = read("weight,difference_mg,air_density_kg_m3,temperature_C\nW1,1.5,1.19,20.5").rows[0]
    assert (str(row.quantity("air density")), str(row.quantity("temperature"))) == ("1.19 kg/m3", "20.5 °C")


def test_what_surrounds_the_table_is_passed_over(read):
    table = read(
        'sep=;\n"Set 12\n# old;weight;difference [g]\n\n;weight;note;difference [mg];;\n;---;---;---\n'
        ";W1;;0,5;;\n;;;;\n;weight;note;difference [mg];;\n;#2;x;0,6\n;;only a note;\n"
    )
    assert table.layout == table.columns == ("weight", "difference")
    assert table.ignored == ("note",)
    assert [(row.number, row.text("weight")) for row in table.rows] == [(7, "W1"), (10, "#2")]


def test_a_column_of_row_numbers_is_no_comment(read):
    assert read("#,weight,difference [mg]\n1,W1,0.5").ignored == ("#",)


@pytest.mark.parametrize("units", [",mg,", "-,[mg],-", "unit,(mg),hh:mm", ",mg,-"])
def test_a_row_of_units(read, units):
    (row,) = read(f"weight,difference,time\n{units}\nW1,0.5,14:30").rows
    assert str(row.quantity("difference")) == "0.5 mg"


def test_a_row_of_units_with_a_dash_where_the_header_has_one(read):
    (row,) = read("weight,difference,u [µg]\n-,mg,-\nW1,0.5,3").rows
    assert (str(row.quantity("difference")), str(row.quantity("u"))) == ("0.5 mg", "3 µg")


def test_standard_and_expanded_uncertainty_keep_their_case(read):
    table = read("weight,u [mg],U [mg]\nW1,0.1,0.2")
    assert table.layout == ("weight", "U")
    assert [str(table.rows[0].quantity(name)) for name in "uU"] == ["0.1 mg", "0.2 mg"]
    with pytest.raises(InputError, match="lacks"):
        read("weight,u [mg]\nW1,0.1")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "contains no table"),
        ("Title\nweight;mass\nW1;2", 'row 2: .* has "weight", "mass" and lacks "difference"'),
        ("weight,diference [mg]", 'Write "difference" for "diference'),
        ("weight,difference [mg],écart [g]", "given twice"),
        ("weight,difference [mg],presure [hPa]", r'column "presure \[hPa\]": .*Write "pressure"'),
        ("weight,difference [mg],presure_hPa", 'Write "pressure"'),
        ("weight,difference [mg],exclued", 'Write "excluded"'),
        ("weight,difference [mm]", 'row 1, column .*"mm" is not a unit of mass'),
        ("weight,difference [mg]\n,g\nW1,1", "row 2, .*g here but mg above"),
        ("weight,difference [mg]\nW1,1\nweight,difference [g]\nW2,1", "row 3: this second header"),
        ("weight,difference [mg]\nW1,1\ndifference [mg],weight\n1,2", "row 3: this second header"),
        ("weight,difference\n,mg\nW1,1\nweight,difference\n,g\nW2,1", "row 5, .*g here but mg above"),
        ("weight,difference [mg],unit\nW1,1.5,mg\nW2,1.5,g", "row 3, .*g here but mg in"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=message) as caught:
        read(content)
    assert caught.value.file.endswith("table.dat")
