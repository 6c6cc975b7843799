"""Reading a user's file, and detecting its text encoding."""

import codecs
import os
import re
import unicodedata
from itertools import islice
from pathlib import Path

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.inputs import plausible, spelling

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ("cp1252", "mac_roman", "cp850")  # the first wins a tie
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_UTF8_LETTER = re.compile(rb"[\xc2\xc3][\xa0-\xbf]|\xce\xbc")  # pairs that no code page has a use for
_BY_CHANCE = re.compile(  # a UTF-8 letter within a word of other bytes
    r"[\udc80-\udcff][\x80-\ud7ff]|[\x80-\ud7ff][\udc80-\udcff]"
)
_SAMPLES = 2000
_SAVE_AS_UTF8 = msg('Save the file as UTF-8 (in Excel, "CSV UTF-8"), or a table as XLSX')

# Signs of the right code page, and of a wrong one, with their weights.
_SIGNS = (
    (re.compile(r"(?<![^\W\d_])(µ[gG]|[°º] ?[CF])(?![^\W\d_])|m³(?![^\W\d_])"), 10),
    (re.compile(r"\b[nN]°|\d°|(?<=\w)’(?=\w)|(?<!\S)à\s|(?<=\d)\xa0"), 4),
    (re.compile(r"é"), 1),
    (re.compile(r"(?<=[a-zA-Z])[à-öø-ÿßœ]|[à-öø-ÿœ](?=[a-z])"), 2),
    (re.compile(r"(?<![^\W\d_])[ÀÂÄÅÇÉÈÖØÜ](?=[a-zA-Z])|(?<=[A-Z])[ÀÂÄÅÇÉÈÖØÜ](?![a-z])"), 2),
    (re.compile(r"[–—±«»“”€·\xa0]"), 1),
    (re.compile(r"(?<=[a-z])[À-ÖØ-ÞŽŠŸŒ]|[\u2500-\u25ff\ufffd]"), -3),
)

# Western words hold accents among plain letters. Other scripts fill whole words with high bytes, except
# Shift JIS, whose second bytes may be plain ones.
_OTHER_SCRIPT = re.compile(
    rb"(?P<run>[\x80-\xff]{3,40})"
    rb"|(?<![A-Za-z\x80-\xff])(?:[\x81-\x9f\xe0-\xea][\x40-\x7b\x7d\x7e\x80-\xfc]){2,20}(?![A-Za-z\x80-\xff])"
)
_MARK = r"[\xa0«»“”„‘’–—…•·°º±µ²³€§×®©™½¼¾‰¿¡\u2500-\u259f]"
_WESTERN_RUN = re.compile(rf"{_MARK}*[À-ÖØ-öø-ÿŒœŠšŽžŸ]{{0,2}}{_MARK}*")


def read_bytes(path: str | os.PathLike[str], limit: int) -> bytes:
    """The content of a file of at most `limit` bytes."""
    file = Path(path)
    name = os.fspath(path)
    try:
        if file.is_dir():
            raise InputError(
                msg("this is a folder, not a file"),
                msg("Name a file inside it"),
                file=name,
                code="path-is-folder",
            )
        with file.open("rb") as stream:
            # A pipe has no size, so the read is bounded too.
            if os.fstat(stream.fileno()).st_size <= limit and len(data := stream.read(limit + 1)) <= limit:
                return data
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise InputError(
            msg("there is no such file"),
            msg("Check the name and the folder"),
            file=name,
            code="file-not-found",
        ) from None
    except PermissionError:
        mend = msg("Close it in any other program, and check that you have permission to read it")
        raise InputError(
            msg("you are not permitted to read this file, or it is locked"),
            mend,
            file=name,
            code="file-access-denied",
        ) from None
    except OSError as error:
        problem = msg("the file cannot be read ({reason})", reason=error.strerror)
        raise InputError(
            problem, msg("Check the name and the drive"), file=name, code="file-not-readable"
        ) from None
    size = msg("{size:.3g} MB", size=limit / 1e6) if limit >= 1e6 else msg("{size} bytes", size=limit)
    mend = msg("Check that it is the right file, or split it")
    raise InputError(
        msg("the file is larger than the limit of {size}", size=size),
        mend,
        file=name,
        code="file-too-large",
    )


def decode(data: bytes) -> str:
    """The text of a file, composed (NFC), without byte-order mark and with its own line endings."""
    declared = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _wide_encoding(data)
    try:
        text = data.decode(declared or "utf-8")
    except UnicodeDecodeError:
        if declared:
            problem = msg(
                "the file begins as {encoding} text but is damaged or cut short", encoding=declared.upper()
            )
            raise InputError(problem, msg("Save it again as UTF-8"), code="text-damaged") from None
        text = _legacy_text(data)
    text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS programs end a file with Ctrl-Z
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        problem = msg(
            "the file is not plain text: line {line} has the control character {control:#04x}",
            line=line,
            control=ord(control[0]),
        )
        raise InputError(
            problem, msg("Check that it is the right file, and save it as UTF-8 text"), code="not-plain-text"
        )
    return unicodedata.normalize("NFC", text)


def _wide_encoding(data: bytes) -> str | None:
    """Western text in UTF-16 has a zero in nearly every other byte."""
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _legacy_text(data: bytes) -> str:
    text = data.decode("utf-8", errors="surrogateescape")
    if not _UTF8_LETTER.search(data) or _BY_CHANCE.search(text):
        return data.decode(_central_page(data) or _western_page(data), errors="replace")
    # Two programs wrote this file, so the code page is only for the bytes that are not UTF-8.
    strays = re.sub(r"[^\x00-\x7f\udc80-\udcff]", "?", text).encode("ascii", errors="surrogateescape")
    letters = bytes(range(0x80, 0x100)).decode(_western_page(strays), errors="replace")
    return text.translate(dict(enumerate(letters, 0xDC80)))


def _central_page(data: bytes) -> str | None:
    """The one Central European page that spells every word well, where the Western one does not."""
    words = spelling.words_in(data, _SAMPLES)

    def read(page: str) -> list[str]:
        return [word.decode(page, errors="replace") for word in words]

    western = read(_code_page(data))
    odd = [index for index, word in enumerate(western) if not spelling.is_western(word)]
    if not odd:
        return None
    texts = {page: read(page) for page in spelling.PAGES}
    fitting = {tuple(text): page for page, text in texts.items() if all(map(spelling.is_central, text))}
    # Estonian has õ where Hungarian has ő.
    certain = any(not spelling.is_western(western[i].replace("õ", "o").replace("Õ", "O")) for i in odd)
    if len(fitting) == 1 and certain:
        return fitting.popitem()[1]
    if any(spelling.is_central(text[index]) for text in texts.values() for index in odd):
        problem = msg(
            "line {line} seems to be in a Central European code page, but its letters could be read in "
            "more than one way",
            line=data.count(b"\n", 0, [*words.values()][odd[0]]) + 1,
        )
        plausible.refuse(InputError(problem, _SAVE_AS_UTF8, code="encoding-unsupported"))
    return None


def _western_page(data: bytes) -> str:
    """The many pages of other scripts cannot be told apart by a name or two, so none is guessed."""
    code_page = _code_page(data)
    for match in islice(_OTHER_SCRIPT.finditer(data), _SAMPLES):
        if not _is_western(match, code_page):
            line = len(data[: match.end()].splitlines())
            raise InputError(
                msg(
                    "line {line} is neither UTF-8 nor Western European text: it seems to be in an older code "
                    "page, such as a Cyrillic, Greek or East Asian one, and would be garbled",
                    line=line,
                ),
                _SAVE_AS_UTF8,
                code="encoding-unsupported",
            )
    return code_page


def _is_western(match: re.Match[bytes], code_page: str) -> bool:
    text = match[0].decode(code_page, errors="replace")
    if not match["run"]:
        word = re.sub(rf"^{_MARK}+|{_MARK}+$|[’_]", "", text)
        return word.isalpha() and (word[1:].islower() or word.isupper() or len(word) == 1)
    before, after = (
        match.string[max(match.start() - 1, 0) : match.start()],
        match.string[match.end() : match.end() + 1],
    )
    in_word = len(text) == 3 and text.isalpha() and (before.isalpha() or after.isalpha())  # as in "þýðing"
    return in_word or _WESTERN_RUN.fullmatch(text) is not None


def _code_page(data: bytes) -> str:
    places = (match.start() for match in islice(_HIGH_BYTE.finditer(data), _SAMPLES))
    pieces, end = [], 0
    for place in places:
        start = max(place - 3, end)
        pieces.append((b"\n" if start > end else b"") + data[start : place + 4])
        end = place + 4
    sample = b"".join(pieces)

    def sense(code_page: str) -> int:
        text = sample.decode(code_page, errors="replace")
        return sum(weight * len(sign.findall(text)) for sign, weight in _SIGNS)

    return max(_CODE_PAGES, key=sense)
