"""The texts of errors. This package contains no translation, so its caller may supply one."""

from collections.abc import Mapping


class Message(str):
    """English text that keeps its template and parameters, so that it can be translated."""

    template: str
    parameters: Mapping[str, object]


def msg(template: str, /, **parameters: object) -> str:
    """Mark a text for translation. With parameters, it is formatted as by `str.format`."""
    message = Message(template.format_map(parameters) if parameters else template)
    message.template, message.parameters = template, parameters
    return message
