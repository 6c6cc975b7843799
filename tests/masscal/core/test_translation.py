"""The mechanism, and that each language of the repository is complete."""

import pytest
import translations

from comparators import InstrumentError
from masscal.core import translation
from masscal.core.errors import InputError, MasscalError, located
from masscal.core.findings import finding
from masscal.core.translation import msg, translate, without_command_hints


@pytest.mark.parametrize("language", translation.languages()[1:])
def test_every_text_is_translated_with_the_same_placeholders(language):
    texts = translations.extract()
    assert len(texts) > 2000
    catalogue = translations.read(translation.FOLDER / f"{language}.po")
    assert translations.untranslated(catalogue, texts) == [], "run scripts/translations.py"


@pytest.fixture
def german(tmp_path, monkeypatch):
    """Makes de.po, from English texts and their translations, the only language."""

    def forget():
        translation.languages.cache_clear()
        translation._catalogue.cache_clear()

    def install(texts):
        keyed = {("", english): text for english, text in texts.items()}
        translations.write(tmp_path / "de.po", dict.fromkeys(keyed, "test.py"), keyed)
        forget()

    monkeypatch.setattr(translation, "FOLDER", tmp_path)
    yield install
    forget()


def test_an_error_is_translated_with_its_place_and_the_words_among_its_parameters(german):
    german({"row {n}": "Zeile {n}", "no {what}": "keine {what}", "unit": "Einheit", "Add it": "Ergänzen"})
    with pytest.raises(InputError) as caught, located(file="a{b}.csv", place=msg("row {n}", n=3)):
        raise InputError(msg("no {what}", what=msg("unit")), msg("Add it"), code="no-unit")
    assert caught.value.text("de") == "a{b}.csv, Zeile 3: keine Einheit. Ergänzen."
    assert str(caught.value) == "a{b}.csv, row 3: no unit. Add it."
    assert (caught.value.code, caught.value.parameters) == ("no-unit", {"what": "unit"})


def test_an_error_inside_a_message_is_translated(german):
    german({"No reply.": "Keine Antwort."})
    for error in (InstrumentError("silent", msg("No reply.")), MasscalError(msg("No reply."))):
        assert translate(msg("COM1: {error}", error=error), "de") == "COM1: Keine Antwort."


def test_a_missing_or_faulty_translation_falls_back_to_english(german):
    german({"row {n}": "Zeile {Nummer}", "empty": ""})
    assert [translate(each, "de") for each in (msg("row {n}", n=3), msg("empty"))] == ["row 3", "empty"]


def test_an_edited_file_is_used_at_once_though_an_older_one_was_compiled(german, tmp_path):
    german({"unit": "Einheit"})
    translation.compile_all()
    german({"unit": "Maßeinheit"})
    assert translate(msg("unit"), "de") == "Maßeinheit"
    translation.compile_all()
    assert list(tmp_path.glob("*.mo")) == [translation.compiled_name(tmp_path / "de.po")]


def test_an_update_keeps_translations_and_drops_obsolete_ones(german, tmp_path):
    german({"old": "alt", "unit": "Einheit"})
    texts = {("", "unit"): "test.py", ("", "new"): "test.py"}
    catalogue = translations.write(tmp_path / "de.po", texts, {})
    assert {each.id: each.string for each in catalogue if each.id} == {"unit": "Einheit", "new": ""}
    assert translations.untranslated(catalogue, texts) == [("", "new")]


@pytest.mark.parametrize(
    ("mend", "left"),
    [
        ("State a reason (--why)", " State a reason."),
        ("Enter it (masscal lab add weight), or check the date", " Enter it, or check the date."),
        ("Add it; `masscal new` shows how", " Add it."),
        ("`masscal lab jobs` lists them", ""),
        ("Run `masscal lab upgrade`, which makes a backup", ""),
    ],
)
def test_command_hints_are_left_out_of_templates_but_never_out_of_values(mend, left):
    error = InputError(msg("{name} is unknown", name="A (--b)"), msg(mend))
    with without_command_hints():
        assert error.text() == f"A (--b) is unknown.{left}"
    assert mend in error.text()


@pytest.mark.parametrize(
    ("stored", "group", "french"),
    [
        ("sign in", "action", "connexion"),
        ("revise standard, through the API", "action", "révision : étalon, par l’API"),
        ("comparator sensor", "budget", "comparateur sensor"),  # an id, though it is also a listed word
        ("the {door} was open", "action", "the {door} was open"),
    ],
)
def test_stored_english_is_translated_only_if_it_is_listed(stored, group, french):
    assert translation.translate_stored(stored, "fr", group) == french
    assert translation.translate_stored(stored, "en", group) == stored


def test_a_budget_line_in_a_finding_is_translated():
    found = finding("uncertainty-too-large", U="1 mg", mpe="1 mg", line="buoyancy")
    assert "poussée de l’air" in found.text("fr")
    assert "is buoyancy:" in found.message
