"""The headers of each table, in English and French. docs/register.md lists them."""

from masscal.core.units import DENSITY, MASS
from masscal.inputs.tables import Column, uncertainties


def _names(listed: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in listed.split("|"))


def _numbered(english: str, french: str) -> tuple[str, ...]:
    return (
        *(f"{english} {word}" for word in ("number", "no", "no.", "n°", "#")),
        *(f"{word} {of}{french}" for word in ("n°", "no", "numéro") for of in ("", "de ", "du ")),
    )


def _of_density(symbol: str) -> tuple[str, ...]:
    """The symbol keeps its case, but the word need not."""
    cases = (str.lower, str.upper, str.capitalize, str.title)
    words = ("ρ", *(case(word) for word in ("density", "masse volumique", "rho") for case in cases))
    forms = ("{0} {1}", "{1} {0}", "{0}({1})", "{0} ({1})")
    return tuple(form.format(symbol, word) for word in words for form in forms)


def _with_k2(*names: str) -> tuple[str, ...]:
    forms = ("{} (k=2)", "{} (k = 2)", "{} k=2", "{} k = 2", "{}(k=2)", "{}, k=2")
    return tuple(form.format(name) for name in names for form in forms)


_ID = _names("id | identifier | identification | identifiant | repère | code")
_STANDARD = _names("standard id | étalon | masse étalon")
_WEIGHT = _names("weight id | poids | marking | marquage")
_SET = Column("set", _names("set id | weight set | jeu | série | boîte | coffret"))
_SERIAL = Column("serial", ("s/n", *_numbered("serial", "série")))
_NOMINAL = Column(
    "nominal", _names("nominal value | nominal mass | denomination | valeur nominale | masse nominale"), MASS
)

PIECE = (
    _NOMINAL,
    Column("class", _names("accuracy class | OIML class | classe | classe OIML | classe d'exactitude")),
    Column("material", _names("matériau | matière | alloy | alliage")),
    Column("density", _names("masse volumique | densité"), DENSITY),
    Column("density U", _of_density("U"), DENSITY, case_sensitive=True),
    Column("density u", _of_density("u"), DENSITY, case_sensitive=True),
    Column(
        "density U (k=2)",
        _with_k2("density U", "density uncertainty", "incertitude masse volumique"),
        DENSITY,
    ),
    Column("density half width", _names("demi-étendue masse volumique"), DENSITY),
    Column("density uncertainty", _names("incertitude masse volumique"), DENSITY),
)
CALIBRATION = (
    Column(
        "date",
        _names("calibrated | calibrated on | calibration date | date of calibration | cal date")
        + _names("last calibration | date d'étalonnage | date étalonnage | étalonné le | dernier étalonnage"),
    ),
    Column(
        "error",
        _names("deviation | conventional mass error | as left | écart | écart au nominal | erreur"),
        MASS,
    ),
    Column("correction", _names("conventional mass correction | mass correction"), MASS),
    Column(
        "conventional mass",
        _names(
            "conventional value | conventional mass value | masse conventionnelle | valeur conventionnelle"
        ),
        MASS,
    ),
    Column("U", (), MASS, case_sensitive=True),
    Column("u", (), MASS, case_sensitive=True),
    Column(
        "U (k=2)",
        _with_k2("U", "uncertainty", "expanded uncertainty", "incertitude", "incertitude élargie"),
        MASS,
    ),
    Column("expanded uncertainty", _names("incertitude élargie"), MASS),
    Column("standard uncertainty", _names("incertitude type"), MASS),
    Column("uncertainty", uncertainties.WORDS, MASS),
    Column("k", _names("coverage factor | facteur d'élargissement")),
    Column("certificate", ("certificat", *_numbered("certificate", "certificat"))),
    Column("laboratory", _names("lab | calibrated by | laboratoire | étalonné par")),
    Column("adjusted", _names("ajusté | ajustage")),
    Column("as found", _names("before adjustment | avant ajustage"), MASS),
    Column("basis", _names("measurand | mesurande")),
    Column(
        "due",
        _names(
            "due date | next calibration | valid until | échéance | date d'échéance | prochain étalonnage"
        ),
    ),
)

COLUMNS = {
    "standards": (
        Column("id", (*_ID, "standard", *_STANDARD)),
        *PIECE,
        Column("role", _names("rôle")),
        Column("description", _names("désignation")),
        _SERIAL,
        Column("instability", _names("instabilité | pérennité"), MASS),
        Column("interval months", _names("interval (months) | interval [months] | périodicité (mois)")),
        *CALIBRATION,
    ),
    "weights": (
        Column("client", _names("customer | owner | propriétaire")),
        Column("address", _names("client address | adresse")),
        Column("contact"),
        _SET,
        Column("item", _names("description | désignation")),
        Column("manufacturer", _names("maker | fabricant | constructeur")),
        _SERIAL,
        Column("id", (*_ID, "weight", *_WEIGHT)),
        *PIECE,
        Column("mpe", _names("emt"), MASS),
        *CALIBRATION,
    ),
    "calibrations": (
        Column("standard", (*_ID, *_STANDARD)),
        _SET,
        Column("weight", _WEIGHT),
        _NOMINAL,
        *CALIBRATION,
    ),
}
LAYOUTS: dict[str, list[tuple[str, ...]]] = {
    "standards": [("id", "nominal")],
    "weights": [("set", "nominal")],
    # Beside a client's weight, a column of standards names those that it was compared with.
    "calibrations": [("set", "weight", "date"), ("standard", "date")],
}
