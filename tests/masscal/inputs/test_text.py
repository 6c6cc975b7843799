import codecs

import pytest

from masscal.core.errors import InputError
from masscal.inputs import plausible
from masscal.inputs.text import decode, read_bytes

SAMPLE = "pesée;lecture [µg];température [°C]\r\n1;2;3\r\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_a_byte_order_mark_names_the_encoding(encoding):
    assert decode(("\ufeff" + SAMPLE).encode(encoding)) == SAMPLE


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_unicode_without_a_mark(encoding):
    assert decode(SAMPLE.encode(encoding)) == SAMPLE


@pytest.mark.parametrize("encoding", ["cp1252", "mac_roman", "cp850"])
@pytest.mark.parametrize(
    "text", [SAMPLE, "u [µg]", "12µg", "22.7 °C", "étalon", "humidité", "Müller", "Société Générale", "à 14h"]
)
def test_code_pages_are_told_apart(text, encoding):
    assert decode(text.encode(encoding)) == text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("kg/m³", "cp1252"),
        ("kg/m³", "cp850"),
        ("vægt", "cp1252"),
        ("Søren", "cp1252"),
        ("l’air", "cp1252"),
        ("pesée de l’étalon", "mac_roman"),
        ("W1;–0,55", "cp1252"),
        ("TEMPÉRATURE", "cp1252"),
        ("1\xa0013,2", "cp1252"),
    ],
)
def test_bytes_that_mean_something_else_in_another_code_page(text, encoding):
    assert decode(text.encode(encoding)) == text


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Иванов", "cp1251"),
        ("Лаб", "koi8_r"),
        ("Гиря", "cp866"),
        ("Αθήνα", "cp1253"),
        ("王伟", "gbk"),
        ("山田", "cp932"),
        ("オペレータ", "cp932"),
        ("김철수", "cp949"),  # two of its bytes are ö in UTF-8
    ],
)
def test_the_code_page_of_another_script_is_refused(name, encoding):
    text = f"group,value\r\n{name} 1,2\r\n"
    with pytest.raises(InputError, match=r"line 2 .*UTF-8"):
        decode(text.encode(encoding))
    assert decode(text.encode()) == text


def test_western_text_that_is_dense_with_accents_is_not_taken_for_another_script():
    text = "été;çà;répété;määrä;þýðing;«\xa0État\xa0»;“à”;±\xa0µg;créée;Größe;AÇÃO;———"
    assert decode(text.encode("cp1252")) == text


def test_lines_added_by_a_program_with_another_encoding():
    assert decode("u [µg]\n".encode() + "pesée".encode("cp1252")) == "u [µg]\npesée"


def test_accents_are_composed_and_a_dos_end_mark_is_dropped():
    assert decode("pese\u0301e\n\x1a".encode()) == "pesée\n"


@pytest.mark.parametrize("data", [b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", bytes(100), codecs.BOM_UTF16_LE + b"a"])
def test_binary_or_damaged_text_is_refused(data):
    with pytest.raises(InputError, match="UTF-8"):
        decode(data)


def test_the_size_limit_is_inclusive(tmp_path):
    path = tmp_path / "job.toml"
    path.write_bytes(b"12345")
    assert read_bytes(path, 5) == b"12345"
    with pytest.raises(InputError, match=r"job\.toml: .*limit of 4 bytes"):
        read_bytes(path, 4)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_bytes(tmp_path / "absent", 5)
    with pytest.raises(InputError, match="folder, not a file"):
        read_bytes(tmp_path, 5)


def test_a_locked_file(tmp_path, monkeypatch):
    def refuse(*arguments):
        raise PermissionError

    with monkeypatch.context() as patch, pytest.raises(InputError, match="permission"):
        patch.setattr(type(tmp_path), "open", refuse)
        read_bytes(tmp_path / "locked", 5)


CENTRAL = (
    "Dvořák", "Jiří Němec", "Růžička", "Ševčík", "Vaněk", "Přemysl", "Kovač", "Petrović", "Đorđe", "Łukasz",
    "Michał", "Wałęsa", "Gdańsk", "Dąbrowski", "Śląsk", "Ľubomír", "Erdős", "Szűcs", "Győr", "Ştefan Bălan",
    "Český metrologický institut", "Główny Urząd Miar", "závaží", "odważnik", "otevřené dveře",
)  # fmt: skip


@pytest.mark.parametrize("encoding", ["cp1250", "iso8859_2", "cp852"])
@pytest.mark.parametrize("name", CENTRAL)
def test_a_central_european_page_is_read_rightly_or_refused(name, encoding):
    text = f"operator;t [°C]\n{name};20\n"
    try:
        decoded = decode(text.encode(encoding))
    except InputError as error:
        decoded = text if error.code == "encoding-unsupported" else ""
    assert decoded == text


def test_clear_central_european_text_is_read():
    for text in ("Jiří Dvořák;závaží;[µg];°C", "Michał Wałęsa;odważnik;Gdańsk", "Kovač;Petrović"):
        assert decode(text.encode("cp1250")) == text


def test_a_stored_file_with_doubtful_letters_still_opens():
    data = "Erdős".encode("cp1250")
    with pytest.raises(InputError, match=r"line 1 .*Central European"):
        decode(data)
    with plausible.lifted():
        assert decode(data) == "Erdõs"


@pytest.mark.parametrize("encoding", ["cp1252", "mac_roman", "cp850"])
def test_western_names_are_not_taken_for_central_european_ones(encoding):
    words = (
        "Hélène pièce première où août contrôlé Noël naïve être forêt Besançon Muñoz España João Camões São "
        "Niccolò città più così caffè è Søren Bjørn Sørensen København vægt Åsa Jürgen Straße Größe Ibáñez "
        "Sánchez Inês três enquête flûte coût sûr brûlé Genève Suède Liège poète Øystein Bøe Anaïs n° Nº"
    )
    for word in words.split():
        text = f"{word};température [°C];[µg]"
        assert decode(text.encode(encoding)) == text
