"""Which characters the font of a certificate lacks, so that this is known long before issue."""


def unprintable(text: str) -> str:
    """Each such character once, in order. Empty if the text can be printed."""
    if max(text, default="") <= "\u00ff":
        return ""  # the font has all of Latin-1, and takes a while to load
    from reports.document import ReportError
    from reports.fonts import face
    from reports.lines import one_line

    lacking = ""
    for character in dict.fromkeys(one_line(text)):
        try:
            for bold in (False, True):
                face(bold).width(character)
        except ReportError:
            lacking += character
    return lacking
