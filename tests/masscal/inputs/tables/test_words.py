import pytest

from masscal.core.errors import InputError
from masscal.inputs.tables.words import is_unclear, reason_in, yes_or_no

NOTHING = (
    "-|--|—|/|n/a|N.A.|N / A|#N/A|none|Nil.|RAS|R.A.S.|R A S|néant|Aucun|sans objet|s.o.|keine|ninguno|☐"
)
NO = "no|NON|FALSE|Faux|falsch|0|0.0|0,00"
FINE = "OK|ok.|O.K.|OK ✓|✔ ok|(ok)|OK / RAS|valid|Keep|good|PASS|conforme|i.O.|válido|not excluded|non exclu"


def test_words_that_give_no_reason():
    assert [word for word in f"{NOTHING}|{NO}|{FINE}".split("|") if reason_in(word)] == []


def test_reasons_stay_reasons():
    reasons = (
        "door opened|not OK|NOK|non conforme|invalid|no stable reading|used the wrong standard|ドア|pas bon"
    )
    for reason in reasons.split("|"):
        assert reason_in(reason) == reason and not is_unclear(reason)


def test_remarks_that_could_mean_either():
    remarks = (
        "OK after cleaning|?|OK?|drift?|✓|✗|*|ja|looks good|no, keep it|à vérifier|none (checked)|2|see note"
    )
    for remark in remarks.split("|"):
        assert reason_in(remark) == remark and is_unclear(remark)


def test_yes_or_no_depends_on_what_an_empty_cell_means():
    assert not any(map(yes_or_no, f"|{NOTHING}|{NO}".split("|")))
    assert all(map(yes_or_no, ["Yes", "oui", "X", "✓", "ja", "Sí", "TRUE", "1.0"]))
    assert all(yes_or_no(word, if_empty=True) for word in f"|{FINE}".split("|"))
    assert not any(yes_or_no(word, if_empty=True) for word in NO.split("|"))
    for word, if_empty in [("OK", False), ("conforme", False), ("n/a", True), ("-", True)]:
        with pytest.raises(InputError, match="could mean yes or no"):
            yes_or_no(word, if_empty=if_empty)
    with pytest.raises(InputError, match="neither yes nor no"):
        yes_or_no("yes?")
