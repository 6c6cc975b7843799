import pytest
from databases import new_record
from laboratory import Laboratory, calibration

from masscal.charts import budgets
from masscal.documents.wording import Wording
from masscal.record.register import entry_kinds, register


@pytest.mark.parametrize(
    ("errors", "more", "said"),
    [
        ((0.0, 0.6, 1.2, 1.8), {}, "which no change about the drift in 4 calibrations exceeds"),
        ((0.0, 0.1, 0.0, 0.1), {}, "which no change in 4 calibrations exceeds"),
        ((0.0, 0.1, 0.9), {"adjusted": True}, "exceeds (adjustments are not counted as changes)"),
        ((0.0, 0.9), {"adjusted": True}, "as adjustments hide any change in its 2 calibrations"),
    ],
)
def test_the_source_of_an_instability_is_true(tmp_path, errors, more, said):
    with new_record(tmp_path / "lab.db") as record:
        lab = Laboratory(record)
        lab.put(entry_kinds.STANDARD, {"id": "D", "nominal": "1 kg", "correct_drift": True})
        for year, error in enumerate(errors, 2020):
            last = more if year == 2019 + len(errors) else {}
            lab.put(entry_kinds.CALIBRATION, calibration("D", f"{year}-01-10", error, 0.3, **last))
        standard, used = (
            lab.ask(register.get, entry_kinds.STANDARD, "D"),
            lab.ask(register.dated, entry_kinds.CALIBRATION, "D"),
        )
        found = lab.ask(budgets.of_standard, standard.form, used[-1].form, used[-1].form.day, Wording("en"))
    assert (found["instability"]["u"], found["instability"]["source"][-len(said) :]) == ("0.15 mg", said)
