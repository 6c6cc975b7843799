"""Whether text in an old code page is Central European, judged by how its words would be spelt."""

import re
from itertools import pairwise

PAGES = ("cp1250", "iso8859_2", "cp852")

_WORD = re.compile(rb"[A-Za-z\x80-\xff]{1,60}")
_VOWEL = "aeiouyáéíóúýàâäôöü"
# What Central European letters become in a Western page, and no Western language writes.
_NOT_WESTERN = re.compile(
    rf"aè|[ou]è(?![dmrst])|è[{_VOWEL}]|^[èì][a-z]{{3}}|ì[a-z]|ù[a-z]|[^\W\d_aeiou]ï|^ï[a-z]|ñ(?![{_VOWEL}])(?<=..)|ò[a-z]{{2}}"
    r"|[aiouy]æ$|^ð|iå$|[aeiou]ê$|^øu|ƒ"
    rf"|ø[áíéý]|[áíéý]ø|[aeio]ø[{_VOWEL}]|^p?ø[ei]|[aeiouy]ø$|õ(?!e)|[aeizyfh]û[^t]|ã(?![oes]|$)"
    r"|œ(?![uitdln])|ÿ[a-z]|[ij]ê[cdkt]|ê[bdgkz]"
    r"|[áíý].*[èìùøæ]|[èìù].*[áíý]|[šž].*[èìùøæ]|[èìùøæ].*[šž]"
    r"|[a-zà-ÿ][£¥¹²³¿¯¾¼±¶¦¡º©®][a-zà-ÿ]|^[£¥¯¼¦¡©®ª][a-z]{3}"
    r"|[a-z]{2}[aeiouyó][³¹¿¾]$|^º[a-z]{3}|[a-z]\ufffd|\ufffd[a-z]"
    r"|[a-z][†‡ˆ‰‹›„‚˜¢¤§¨¬¸÷×\u2500-\u259f][a-z]"
)
_ALPHABETS = (
    "áčďéěíňóřšťúůýž",  # Czech
    "áäčďéíĺľňóôŕšťúýž",  # Slovak
    "ąćęłńóśźż",  # Polish
    "áéíóöőúüű",  # Hungarian
    "čćđšž",  # Croatian and Slovene
    "ăâîşţ",  # Romanian
    "äöüß",  # German
)
_NOT_CENTRAL = re.compile(
    r"^[ěůąęńý]|[aeouy][ąę]|[aeiouy][ěů]|[aeiouyáéí][ĺŕ]|[ĺŕ]([aeiouy]|$)|ł[ií]"
    r"|^š[a-z]*[wq]|š.*(w|sz|cz)|w.*[šžľ]|ďi?[eě]$"
)
_SYMBOLS = re.compile(r"[\xa0°µ±«»“”„‘’–—…•·§×€]")


def words_in(data: bytes, most: int) -> dict[bytes, int]:
    """The first words that are not ASCII, and where each begins."""
    found: dict[bytes, int] = {}
    for match in _WORD.finditer(data):
        if not match[0].isascii():
            found.setdefault(match[0], match.start())
            if len(found) == most:
                break
    return found


def _has_usual_case(word: str) -> bool:
    return not any(one.islower() and other.isupper() and not other.isascii() for one, other in pairwise(word))


def is_western(word: str) -> bool:
    """False only for a spelling that shows the page to be wrong, such as "Dvoøák"."""
    return _has_usual_case(word) and _NOT_WESTERN.search(word.lower()) is None


def is_central(word: str) -> bool:
    """Whether one language of Central Europe has all its letters, in places where it could write them."""
    for part in _SYMBOLS.split(word):
        letters = {letter for letter in part.lower() if not letter.isascii()}
        if letters and not (
            any(letters <= set(alphabet) for alphabet in _ALPHABETS)
            and _has_usual_case(part)
            and (len(part) < 3 or re.search("[A-Za-z]", part))
            and not _NOT_CENTRAL.search(part.lower())
        ):
            return False
    return not re.search(r"[a-z]{2}[±«»°µ§×·][a-z]|^[«±][a-z]{3}", word)
