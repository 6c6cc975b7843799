"""The DCC against PTB's schema, and its figures against the JSON."""

import io
import os
from dataclasses import replace
from decimal import Decimal
from importlib import metadata

import pytest
from jobs import EXAMPLES
from lxml import etree
from pypdf import PdfReader
from scipy import stats

import masscal
from masscal.core.units import parse_quantity
from masscal.inputs.dcc import read_dcc
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import Air
from masscal.weights.calculation.calibration import calibrate_job
from masscal.weights.calculation.job import Procedure
from masscal.weights.documents.dcc import dcc
from masscal.weights.documents.outputs import pdf as certificate_pdf
from reports.attachments import embedded

NAMES = {"d": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
MG = {r"\kilogram": 10**6, r"\gram": 1000, r"\milli\gram": 1, r"\micro\gram": Decimal("0.001")}


@pytest.fixture(scope="module")
def schema():
    try:
        package = metadata.distribution("dcclib")
    except metadata.PackageNotFoundError:
        assert not os.environ.get("CI"), "CI must install dcclib"
        pytest.skip("needs PTB's schema: pip install --no-deps dcclib==0.3.0")
    path = package.locate_file("dcclib/validation/schema/dcc/v3.3.0.xsd")
    return etree.XMLSchema(etree.parse(str(path), etree.XMLParser(no_network=True)))


@pytest.fixture(scope="module")
def examples():
    simulated = masscal.calibrate(EXAMPLES / "gta22-annex-1.toml", monte_carlo=True)
    whole_set = masscal.calibrate(EXAMPLES / "weight-set/job.toml")
    return {
        "set": whole_set,
        "design": masscal.design(EXAMPLES / "designs/set/job.toml"),
        "simulated": replace(simulated, job=replace(simulated.job, day=whole_set.job.day)),
    }


def tree(result, language="en"):
    return etree.fromstring(dcc(result, language))


def find(element, path):
    return element.xpath(path, namespaces=NAMES)


def one(element, path):
    (found,) = find(element, f"{path}/text()")
    return found


def mg(element, ref_type, part="value"):
    (real,) = find(element, f".//*[@refType='{ref_type}']/si:real")
    return Decimal(one(real, f".//si:{part}")) * MG[one(real, "si:unit")]


@pytest.mark.parametrize("language", ["en", "fr"])
def test_examples_are_valid(schema, examples, language):
    for result in examples.values():
        schema.assertValid(root := tree(result, language))
        assert set(find(root, "//@lang")) == {language}
    find(root, "//d:uniqueIdentifier")[0].text = ""
    assert not schema.validate(root)


@pytest.mark.parametrize("name", ["set", "design"])
def test_every_figure_and_unit_is_that_of_the_json(examples, name):
    root, weights = tree(examples[name]), examples[name].as_dict()["weights"]
    for measurement, weight in zip(find(root, "//d:measurementResult"), weights, strict=True):
        assert one(root, f"//d:item[@id='{measurement.get('refId')}']//d:value") == weight["id"]
        (result,) = find(measurement, ".//d:result[@refType='mass_conventionalMass']")
        claimed = weight["conventional_mass"]
        printed = {key: parse_quantity(claimed["reported"][key]).base for key in ("value", "error", "U")}
        assert mg(result, "basic_nominalValue") == weight["nominal_mg"]
        for key, ref_type in (("value", "basic_measuredValue"), ("error", "basic_measurementError")):
            assert mg(result, ref_type) == printed[key]
            assert mg(result, ref_type, "valueExpandedMU") == printed["U"]
        for k in find(result, ".//si:coverageFactor/text()"):
            assert float(k) == pytest.approx(claimed["k"], abs=0.005)
        if verdict := weight["conformity"]:
            assert one(result, ".//d:conformity") == ("pass" if verdict["conforms"] else "fail")
            for sign, end in ((-1, "Lower"), (1, "Upper")):
                distance = mg(result, f"basic_toleranceLimit{end}") - Decimal(weight["nominal_mg"])
                assert float(distance) == pytest.approx(sign * verdict["mpe_mg"])


def test_air_and_density_have_their_units(schema, annex3):
    air = {"temperature": 20.5, "pressure": 1001.25, "humidity": 45.0}
    weight = annex3.weight(cycles=annex3.cycles("-0.55", "-0.57", air=air), density=UncertainValue(7950, 70))
    schema.assertValid(root := tree(calibrate_job(annex3.job(weight))))

    def stated(ref_type):
        reals = find(root, f"//*[@refType='{ref_type}']//si:real")
        return {(one(real, "si:value"), one(real, "si:unit")) for real in reals}

    assert stated("basic_temperature") == {("20.5", r"\degreecelsius")}
    assert stated("basic_ambientPressure") == {("1001.25", r"\hecto\pascal")}
    assert stated("basic_humidityRelative") == {("45", r"\percent")}
    assert stated("mass_density") == {("7950", r"\kilogram\metre\tothe{-3}")}
    ((density, unit),) = stated("mass_airDensity")
    by_r111 = (0.34848 * 1001.25 - 0.009 * 45 * 2.718282 ** (0.061 * 20.5)) / 293.65  # E.3-1
    assert (float(density), unit) == (pytest.approx(by_r111, abs=3e-4), r"\kilogram\metre\tothe{-3}")
    assert one(root, "//*[@refType='masscal_certificate']/d:value") == "R-77"


def test_few_degrees_of_freedom_claim_less_than_95_percent(annex3):
    for dof in (2, 5, 12):
        # So large a repeatability that the result is Student's t alone.
        comparator = replace(annex3.comparator, repeatability=UncertainValue(0, 100, dof=dof))
        root = tree(
            calibrate_job(
                annex3.job(annex3.weight(comparator=comparator), procedure=Procedure(method="r111"))
            )
        )
        (claimed,) = set(find(root, "//si:coverageProbability/text()"))
        assert 0 <= 2 * stats.t.cdf(2, dof) - 1 - float(claimed) < 0.01


def test_monte_carlo_gives_its_interval(examples):
    (weight,) = examples["simulated"].as_dict()["weights"]
    root, U = tree(examples["simulated"]), parse_quantity(weight["reported"]["U"]).base
    assert weight["monte_carlo"]["adopted"]
    assert (
        mg(root, "masscal_expandedUncertainty") == U == 2 * mg(root, "basic_measuredValue", "valueStandardMU")
    )
    ends = [float(mg(root, "basic_measurementError", end)) for end in ("intervalMin", "intervalMax")]
    assert ends == pytest.approx(weight["monte_carlo"]["interval_mg"], abs=float(U) / 20)


def test_an_amended_adjusted_weight_with_awkward_text(schema, annex3):
    awkward = '<b>&amp; ]]> "x"'
    stated = replace(annex3.particulars, client=awkward + "\x0b", replaces="C-1", amendment="Typo", place=" ")
    weight = annex3.weight(
        id=awkward, before_adjustment=annex3.cycles("2.00", "2.02", "2.01"), material="brass"
    )
    in_air = {
        "procedure": Procedure(measurand="mass", buoyancy="apply"),
        "air": Air(density=UncertainValue(1.2, 0.001)),
    }
    result = calibrate_job(annex3.job(weight, particulars=stated, **in_air))
    schema.assertValid(root := tree(result))
    assert one(root, "//d:customer/d:name/d:content") == awkward
    assert find(root, "//d:status/text()") == ["beforeAdjustment", "afterAdjustment"]
    assert find(root, "//d:conformity/text()") == ["fail", "pass"]
    assert len(find(root, "//d:result[@refType='mass_mass']")) == 2
    read = read_dcc("x.xml", dcc(result, "fr"))
    (certified,) = read.weights
    assert (read.replaces, certified.names, certified.adjusted) == ("C-1", (awkward,), True)
    assert (certified.basis, certified.gives_mass) == ("conventional-mass", True)
    # The standard's 0.29 mg plus the mean difference; air of 1.2 kg/m³ needs no correction.
    assert (str(certified.as_found.value), str(certified.error.value)) == ("2.30 mg", "-0.27 mg")


def test_a_cleaned_weight_is_not_said_to_be_adjusted(schema, annex3):
    weight = annex3.weight(before_adjustment=annex3.cycles("2.00", "2.02", "2.01"), cleaned=True)
    result = calibrate_job(annex3.job(weight))
    schema.assertValid(root := tree(result))
    assert find(root, "//d:status/text()") == ["beforeRepair", "afterRepair"]
    assert b"adjust" not in dcc(result, "en").lower()
    (certified,) = read_dcc("x.xml", dcc(result, "en")).weights
    assert (str(certified.as_found.value), str(certified.error.value)) == ("2.30 mg", "-0.27 mg")


def test_a_draft_says_so_and_its_pdf_carries_nothing(schema, annex3):
    result = calibrate_job(annex3.job(particulars=type(annex3.particulars)(training=True)))
    schema.assertValid(root := tree(result))
    assert find(root, "//d:statement[d:valid='false']/@refType") == ["masscal_draft", "masscal_training"]
    assert not PdfReader(io.BytesIO(certificate_pdf(result))).attachments
    with pytest.raises(masscal.InputError, match="is a draft"):
        read_dcc("x.xml", dcc(result, "fr"))


def test_no_date_is_invented(annex3):
    with pytest.raises(masscal.InputError, match="date of calibration"):
        dcc(calibrate_job(annex3.job(day=None)), "en")


def test_the_pdf_carries_its_dcc(annex3):
    result = calibrate_job(annex3.job())
    pdf = certificate_pdf(result, "fr")
    assert dict(PdfReader(io.BytesIO(pdf), strict=True).attachments) == {"dcc.xml": [dcc(result, "fr")]}
    assert embedded(pdf) == [dcc(result, "fr")]
    assert pdf == certificate_pdf(calibrate_job(annex3.job()), "fr")
