"""Parsing of untrusted XML, with size limits and no access to external resources."""

from typing import NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from masscal.core.errors import InputError
from masscal.core.translation import msg

MAX_BYTES = 10_000_000
MAX_DEPTH = 60
MAX_ELEMENTS = 200_000
_ASK_FOR_PLAIN_XML = msg("Ask its issuer for a plain XML file")


def parse_xml(content: bytes) -> Element:
    """The root element, with tags as "{namespace}name". DOCTYPE and XInclude are refused."""
    if len(content) > MAX_BYTES:
        raise InputError(
            msg("the file is larger than the limit of 10 MB"),
            msg("Check that it is the right file"),
            code="file-too-large",
        )
    builder, parser = TreeBuilder(), expat.ParserCreate(namespace_separator="}")
    depth = count = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth, count
        depth, count = depth + 1, count + 1
        if depth > MAX_DEPTH or count > MAX_ELEMENTS:
            problem = msg(
                "the XML has more than {max_depth} levels or {max_elements} elements",
                max_depth=MAX_DEPTH,
                max_elements=MAX_ELEMENTS,
            )
            raise InputError(problem, msg("Check that it is the right file"), code="xml-too-complex")
        if name.startswith("http://www.w3.org/2001/XInclude}"):
            raise InputError(
                msg("the XML includes another file (XInclude)"), _ASK_FOR_PLAIN_XML, code="xml-xinclude"
            )
        builder.start("{" + name if "}" in name else name, attributes)

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end("{" + name if "}" in name else name)

    def refuse(*_: object) -> NoReturn:
        raise InputError(
            msg("the XML has a DOCTYPE, which could bring in entities or other files"),
            _ASK_FOR_PLAIN_XML,
            code="xml-doctype",
        )

    # Called once the text is decoded, whatever its encoding, and before any declaration is read.
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.buffer_text = builder.data, True
    try:
        parser.Parse(content, True)
    except expat.ExpatError as error:
        problem = msg("this is not well-formed XML ({reason})", reason=expat.ErrorString(error.code))
        raise InputError(
            problem,
            msg("Use the XML file as it was issued"),
            place=msg("line {line}", line=error.lineno),
            code="xml-malformed",
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            msg("the XML's encoding cannot be read"),
            msg("Ask for it in UTF-8"),
            code="xml-encoding-unsupported",
        ) from None
    return builder.close()
