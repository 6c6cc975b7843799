"""What the words in a yes-or-no column or a column of reasons mean. English, French, German, Spanish."""

import re
from enum import Enum, auto
from functools import lru_cache

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.inputs.tables.cells import unaccented


class Meaning(Enum):
    """What a short answer in a cell says, whatever its language."""

    YES = auto()
    NO = auto()
    NOTHING = auto()  # there is nothing to report
    FINE = auto()  # the row is good, which is a yes under some headers and a no under others


def words_of(text: str) -> list[str]:
    """In lower case, without accents or punctuation. Dotted initials such as R.A.S. are one word."""
    plain = re.sub(r"(?<=\b[a-z])[./] ?(?=[a-z]\b)", "", unaccented(text).casefold())
    return re.findall(r"[^\W_]+", plain)


_PHRASES = {
    Meaning.YES: "yes, y, true, x, oui, o, vrai, ja, j, wahr, si, verdadero",
    Meaning.NO: "no, n, false, non, faux, nein, falsch, falso",
    Meaning.NOTHING: """
        none, nil, null, nothing, na, nan, not applicable, nothing to report, ntr, no remark, no remarks,
        no comment, no comments, no problem, no problems, no issue, no issues, no reason, no anomaly, empty,
        blank, ras, rien, rien a signaler, neant, aucun, aucune, sans, sans objet, so, non applicable,
        pas de probleme, aucun probleme, aucune remarque, aucune anomalie, vide, kein, keine, keiner, nichts,
        entfallt, ka, ob, ohne, ohne befund, nicht zutreffend, leer, nada, ninguno, ninguna, no aplica,
        no procede, sin novedad, sin observaciones, sin incidencias""",
    Meaning.FINE: """
        ok, okay, all ok, good, all good, fine, valid, validated, keep, kept, pass, passed, accept, accepted,
        approved, include, included, use, used, retain, retained, correct, normal, stable, conform, conforms,
        satisfactory, not excluded, do not exclude, no exclusion, not rejected, bon, bonne, conforme, valide,
        validee, valable, garde, gardee, garder, a garder, conserve, conservee, conserver, a conserver,
        retenu, retenue, accepte, acceptee, inclus, incluse, non exclu, non exclue, pas exclu, pas exclue,
        gut, io, in ordnung, gultig, behalten, bestanden, nicht ausgeschlossen, bien, bueno, valido, valida,
        correcto, aceptado, incluido, no excluido""",
}
_MEANINGS = {
    "".join(phrase.split()): meaning for meaning, listed in _PHRASES.items() for phrase in listed.split(",")
}
_TICKS = "✓✔☑✅√🗸"
_EMPTY = re.compile(r"[-‐‑‒–—―−_./\\\s'\"()\[\]☐∅Øø]*")
_DIGIT = re.compile(r"([01])(?:[.,]0*)?")

# Within a longer remark, most of the phrases above are ordinary words: "used the wrong standard".
# These two are compiled on first use, which most jobs never reach.
_APPROVAL = (
    r"ok|okay|good|fine|valid|keep|kept|accepted|included|none|nil|na|ras|neant|bon|conforme|valide|garde[er]?"
    r"|conserve[er]?|retenue?|gut|io|gultig|behalten|bien|valido"
)
_NEGATION = {"not", "no", "never", "t", "non", "pas", "nicht", "kein", "n"}
_HESITATION = (
    r"\b(maybe|perhaps|tb[cd]|to (be )?(check|confirm)(ed)?|peut etre|a (verifier|voir|confirmer)|vielleicht"
    r"|quizas?|(not|non|pas|nicht|don t) (be |to be |a )?(exclu|ausgeschl)\w*)\b"
    r"|^(check|checked|seen|vu|vue|as expected|see .*|voir .*)$"
)
_NO_AND_MORE = re.compile(r"(no|non|nein)\s*([,;:(]|[-–] )", re.IGNORECASE)


@lru_cache(maxsize=1024)
def meaning_of(text: str) -> Meaning | None:
    """The meaning of a known word, tick or digit; None for any other text."""
    if _EMPTY.fullmatch(text):
        return Meaning.NOTHING
    if digit := _DIGIT.fullmatch(text):
        return Meaning.YES if digit[1] == "1" else Meaning.NO
    if "?" in text:
        return None
    if not (words := words_of(text)):
        return Meaning.YES if text[0] in _TICKS else None
    if meaning := _MEANINGS.get("".join(words)):
        return meaning
    each = {_MEANINGS.get(word) for word in words}  # as in "OK / RAS", but not "none valid"
    return Meaning.FINE if words[0] == "ok" and each <= {Meaning.FINE, Meaning.NOTHING} else None


def yes_or_no(text: str, *, if_empty: bool = False) -> bool:
    """Read a yes-or-no cell. "none" is accepted only if the default is no, and "OK" only if it is yes."""
    meaning = meaning_of(text)
    if not text or meaning is (Meaning.FINE if if_empty else Meaning.NOTHING):
        return if_empty
    if meaning not in (Meaning.YES, Meaning.NO):
        problem = (
            msg("{text} could mean yes or no here", text=quoted(text))
            if meaning
            else msg("{text} is neither yes nor no", text=quoted(text))
        )
        raise InputError(problem, msg("Write yes or no"), code="not-yes-or-no")
    return meaning is Meaning.YES


def reason_in(text: str) -> str:
    """The text of a column of reasons, or "" if it says that there is none."""
    return text if meaning_of(text) in (None, Meaning.YES) else ""


@lru_cache(maxsize=1024)
def is_unclear(reason: str) -> bool:
    """Whether a remark could as well be meant to keep its row, such as "OK after cleaning", "?" or a tick."""
    words = words_of(reason)
    if "?" in reason or meaning_of(reason) is Meaning.YES or not any(map(str.isalpha, reason)) or not words:
        return True
    if re.search(_HESITATION, " ".join(words)) or _NO_AND_MORE.match(reason):
        return True
    return bool(
        re.fullmatch(_APPROVAL, words[0])
        or (re.fullmatch(_APPROVAL, words[-1]) and _NEGATION.isdisjoint(words))
    )
