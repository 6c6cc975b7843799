"""Rows of statistics. All data is invented."""

import pytest

from masscal.core.units import MASS
from masscal.inputs.tables import Column, read_table
from masscal.weights.jobfile.readings.columns import COLUMNS, LAYOUTS

HEADER = "weight;cycle;A1 [mg];B1 [mg];B2 [mg];A2 [mg];remark\n"
CYCLES = "100 g;1;0.00;0.31;0.33;0.01;\n100 g;2;0.02;0.32;0.32;0.03;\n100 g;3;0.03;0.37;0.36;0.03;\n"
# The sums are 0.05, 1.00, 1.01 and 0.07.
MEAN, EXACT = "0.02;0.33;0.34;0.02", "0.0167;0.3333;0.3367;0.0233"
SD, OTHER = "0.015;0.032;0.021;0.012", "0.04;0.35;0.38;0.05"
SKIPPED, DOUBTFUL = "summary-rows-skipped", "possible-summary-rows"


def outcome(text, columns=COLUMNS, layouts=LAYOUTS, **options):
    table = read_table("t.csv", columns, layouts, content=text.encode(), **options)
    return len(table.rows), {each.code: each.details["rows"] for each in table.findings}


def study(text, **options):
    columns = (Column("group"), Column("value", kind=MASS))
    return outcome("group;value [mg]\n" + text.replace("|", "\n"), columns, [("group", "value")], **options)


@pytest.mark.parametrize(
    "row",
    [
        *(f"100 g;{word};{MEAN};" for word in ("Mean", "AVG.", "moy.", "Mittelwert", "x̄", "Ø", "Mean 1-3")),
        *(f"{word};;{MEAN};" for word in ("Moyenne générale", "Median:", "Mean 100 g", "100 g (mean)")),
        *(f"100 g;{word};{SD};" for word in ("SD", "s", "Écart-type", "Std. dev.", "Range", "Max")),
        f"100 g;4;{MEAN};average",
        f"100 g;4;{MEAN};mean of the three cycles",
        f"100 g;4;{SD};SD",
        "100 g;4;0.05;1.00;1.01;0.07;Total",
        "100 g;;;;Mean;0.32;",
        f"100 g;4;{EXACT};",
        f"100 g;;{MEAN};",
    ],
)
def test_a_statistic_is_skipped_and_named(row):
    assert outcome(f"{HEADER}{CYCLES}{row}\n200 g;1;{OTHER};") == (4, {SKIPPED: "5"})


def test_several_statistics_and_those_at_the_foot_of_the_table():
    assert outcome(f"{HEADER}{CYCLES}100 g;;{EXACT};\n100 g;;{SD};") == (3, {SKIPPED: "5–6"})
    assert outcome(f"{HEADER}{CYCLES}200 g;1;{OTHER};\n100 g;;{EXACT};") == (4, {SKIPPED: "6"})
    assert study("Anna;0.31|Anna;0.35|Mean;0.33|SD;0.028|n;2|Max;0.35") == (2, {SKIPPED: "4–7"})
    assert study("Anna;0.31|Anna;0.35|Ben;0.3|Ben;0.4|Anna, mean;0.33") == (4, {SKIPPED: "6"})


@pytest.mark.parametrize("row", [f"100 g;4;{MEAN};", f"100 g;4;{OTHER};mean of two displays"])
def test_a_doubtful_row_is_kept_with_a_warning(row):
    assert outcome(HEADER + CYCLES + row) == (4, {DOUBTFUL: "5"})


def test_true_results_are_kept_in_silence():
    assert outcome(f"{HEADER}{CYCLES}100 g;4;{MEAN};\n100 g;5;{OTHER};") == (5, {})
    assert outcome(HEADER + "".join(f"100 g;{n};{MEAN};\n" for n in range(4))) == (4, {})
    assert outcome(f"{HEADER}{CYCLES}100 g;4;{OTHER};SD") == (4, {})  # an operator's initials
    assert outcome(HEADER + CYCLES.replace(";\n", ";mean\n")) == (3, {})
    assert study("Anna;0.31|Anna;0.33|Anna;0.32") == (3, {})
    assert study("Anna;0.31|Anna;0.35|Max;0.35|Max;0.32|Total Metrology;0.3") == (5, {})
    assert study("Anna;0.31|Anna;0.35|Mean;0.33|Max;0.35|Max;0.32") == (4, {SKIPPED: "4"})
    assert study("A;0.31|B;0.32|C;0.34|Mean;0.3233", names=["mean"]) == (4, {})


def test_a_half_digit_is_no_proof_of_a_mean():
    assert study("Anna;0.31|Anna;0.32|Anna;0.315") == (3, {DOUBTFUL: "4"})


def test_a_table_of_nothing_but_means_holds_the_results():
    assert outcome("weight;cycle;difference [mg]\n100 g;mean;0.31\n200 g;mean;0.42") == (2, {})
