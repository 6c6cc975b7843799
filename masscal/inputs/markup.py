"""XML from outside, as a tree of bounded size. Nothing that it refers to is ever opened."""

from typing import NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from masscal.core.errors import InputError

MAX_BYTES = 10_000_000
MAX_DEPTH = 60
MAX_ELEMENTS = 200_000
_ORIGINAL = "Ask its issuer for a plain XML file"


def parse_xml(content: bytes) -> Element:
    """Tags are "{namespace}name"."""
    if len(content) > MAX_BYTES:
        raise InputError("the file is larger than the limit of 10 MB", "Check that it is the right file")
    builder, parser = TreeBuilder(), expat.ParserCreate(namespace_separator="}")
    depth = count = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth, count
        depth, count = depth + 1, count + 1
        if depth > MAX_DEPTH or count > MAX_ELEMENTS:
            problem = f"the XML has more than {MAX_DEPTH} levels or {MAX_ELEMENTS} elements"
            raise InputError(problem, "Check that it is the right file")
        if name.startswith("http://www.w3.org/2001/XInclude}"):
            raise InputError("the XML includes another file (XInclude)", _ORIGINAL)
        builder.start("{" + name if "}" in name else name, attributes)

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end("{" + name if "}" in name else name)

    def refuse(*_: object) -> NoReturn:
        raise InputError("the XML has a DOCTYPE, which could bring in entities or other files", _ORIGINAL)

    # Called once the text is decoded, whatever its encoding, and before any declaration is read.
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.buffer_text = builder.data, True
    try:
        parser.Parse(content, True)
    except expat.ExpatError as error:
        problem = f"this is not well-formed XML ({expat.ErrorString(error.code)})"
        raise InputError(problem, "Use the XML file as it was issued", place=f"line {error.lineno}") from None
    except (LookupError, ValueError):
        raise InputError("the XML's encoding cannot be read", "Ask for it in UTF-8") from None
    return builder.close()
