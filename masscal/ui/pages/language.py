"""The pages are written in English, and translated as they are rendered."""

from masscal.core.translation import Language, gettext, translate


def translated(language: Language, english: str, /, **details: object) -> str:
    """A sentence of a template, or a message."""
    if hasattr(english, "template"):
        return translate(english, language)
    text = gettext(language, english) if isinstance(english, str) else english
    return text.format_map(details) if details else text
