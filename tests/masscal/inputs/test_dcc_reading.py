from decimal import Decimal

import pytest
from foreign_dcc import EXPANDED, REAL, TEXT, foreign

from masscal import InputError
from masscal.inputs.dcc import read_dcc

LISTED = r"""<si:realListXMLList><si:valueXMLList>100.000045</si:valueXMLList>
<si:unitXMLList>\gram</si:unitXMLList>
<si:expandedUncXMLList><si:uncertaintyXMLList>0.00003</si:uncertaintyXMLList>
<si:coverageFactorXMLList>2</si:coverageFactorXMLList></si:expandedUncXMLList></si:realListXMLList>"""
POUNDS = "<si:real><si:value>0.22</si:value><si:unit>|lb</si:unit></si:real>"
STANDARD = """<si:measurementUncertaintyUnivariate><si:standardMU>
<si:valueStandardMU>1.5e-8</si:valueStandardMU>
</si:standardMU></si:measurementUncertaintyUnivariate>"""
ERROR = r"""<quantity refType="basic_measurementError"><si:real><si:value>{}</si:value>
<si:unit>\micro\gram</si:unit></si:real></quantity></data>"""
RESULT = TEXT[TEXT.index("<result ") : TEXT.index("</results>")]


@pytest.mark.parametrize(
    "change",
    [
        (),
        (REAL, LISTED),
        (REAL, f"<si:hybrid>{POUNDS}{REAL}</si:hybrid>"),
        (EXPANDED, STANDARD),
        (' refId="a"', ""),
        ("</data>", ERROR.format(45)),
    ],
)
def test_usual_forms_give_the_same_result(change):
    (weight,) = read_dcc("n.xml", foreign(*change)).weights
    error = weight.error
    assert (weight.names, str(weight.day), weight.nominal.base) == (("A12",), "2024-02-20", 100_000)
    assert (error.value.base, error.uncertainty.base / (error.k or 1)) == (Decimal("0.045"), Decimal("0.015"))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (r"\kilogram", "kg", '"kg" is not a D-SI unit'),
        (r"\kilogram", r"\gram", "too large for a weight of 100 g"),
        ("0.100000045", "0,100000045", "not a D-SI number"),
        ("0.100000045", "NaN", "not a D-SI number"),
        (EXPANDED, "", "no uncertainty"),
        ("3.0E-8", "0", "above zero"),
        (">2</si:cov", ">95</si:cov", "coverage factor"),
        (REAL, LISTED.replace("100.000045", "100.1 100.2"), "more than one si:value"),
        (REAL, "<si:complex/>", '"complex" cannot be read'),
        ("</data>", ERROR.format(-45), "not its value minus"),
        ("</results>", f"{RESULT}</results>", "second result"),
        ('refId="a"', 'refId="b"', "exactly one item"),
        ("mass_conventionalMass", "mass_volume", "no result has the refType"),
        ("3.2.1", "2.4.0", "only 3.x"),
        ("2024-02-20", "soon", "soon"),
        ("</items>", "</item>", "line 5: this is not well-formed"),
        ("N-7", "&outside;", "undefined entity"),
        ("N-7", '<include xmlns="http://www.w3.org/2001/XInclude" href="other.xml"/>', "XInclude"),
        pytest.param("N-7", "<a>" * 100, "60 levels", id="deep"),
        pytest.param("N-7", "<a/>" * 200_000, "200000 elements", id="many"),
        pytest.param("N-7", "a" * 10**7, "10 MB", id="large"),
    ],
)
def test_the_rest_is_refused_by_name(old, new, said):
    with pytest.raises(InputError, match=f"^n.xml.*{said}"):
        read_dcc("n.xml", foreign(old, new))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-be", "iso-8859-1", "windows-1252"])
def test_a_doctype_is_refused_in_each_encoding_that_is_read(encoding):
    head = f'<?xml version="1.0" encoding="{encoding.removesuffix("-be")}"?>'
    assert read_dcc("n.xml", (head + TEXT).encode(encoding)).laboratory == "Nörth"
    for doctype in ('<!DOCTYPE a [<!ENTITY e "x">]>', '<!DOCTYPE a SYSTEM "other.dtd">'):
        with pytest.raises(InputError, match="DOCTYPE"):
            read_dcc("n.xml", (head + doctype + TEXT).encode(encoding))


@pytest.mark.parametrize("encoding", ["utf-32", "utf-7", "cp037", "shift_jis"])
def test_other_encodings_are_refused(encoding):
    with pytest.raises(InputError, match=r"encoding|well-formed"):
        read_dcc("n.xml", f'<?xml version="1.0" encoding="{encoding}"?><!DOCTYPE a><a/>'.encode(encoding))
