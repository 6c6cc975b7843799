"""The schema's recurring types, and D-SI quantities."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from xml.etree.ElementTree import Element, indent, tostring

from masscal.core.rounding import fitting_unit, in_unit
from masscal.core.translation import Language
from masscal.core.units import METRIC_MASS, Quantity
from reports.document import Block, Fields, Table, Text

Child = Element | None

UNITS = {
    "ng": r"\nano\gram",
    "µg": r"\micro\gram",
    "mg": r"\milli\gram",
    "g": r"\gram",
    "kg": r"\kilogram",
    "t": r"\tonne",
    "kg/m³": r"\kilogram\metre\tothe{-3}",
    "°C": r"\degreecelsius",
    "hPa": r"\hecto\pascal",
    "%": r"\percent",
}
_ROOT = {"xmlns:dcc": "https://ptb.de/dcc", "xmlns:si": "https://ptb.de/si", "schemaVersion": "3.3.0"}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def node(tag: str, /, *children: Child, **attributes: str) -> Element:
    """An element, by default in the dcc namespace, without None children or empty attributes."""
    element = Element(tag if ":" in tag else f"dcc:{tag}", {k: v for k, v in attributes.items() if v})
    element.extend([child for child in children if child is not None])
    return element


def leaf(tag: str, value: object) -> Child:
    """An element with text; None if the text is empty, which the schema does not allow."""
    if isinstance(value, Decimal):
        value = f"{value:f}"
    element = node(tag)
    element.text = "" if value is None else _NOT_XML.sub(" ", str(value)).replace("\u00a0", " ").strip()
    return element if element.text else None


def filled(tag: str, *children: Child) -> Child:
    """An element with these children; None if all of them are None."""
    element = node(tag, *children)
    return element if len(element) else None


def text(tag: str, *paragraphs: str) -> Child:
    """The paragraphs in one dcc:content, because several would be taken for translations of each other."""
    return filled(tag, leaf("content", "\n".join(filter(None, paragraphs))))


def identification(issuer: str, value: str, name: str, ref_type: str = "") -> Child:
    """A dcc:identification element; None if the value is empty."""
    if (stated := leaf("value", value)) is None:
        return None
    return node("identification", leaf("issuer", issuer), stated, text("name", name), refType=ref_type)


def metric(mass: Quantity) -> Quantity:
    """The mass in a metric unit, since D-SI has no pounds."""
    return mass if mass.unit in METRIC_MASS else in_unit(mass.base, fitting_unit(mass.base))


def real(number: Decimal, unit: str, uncertainty: Child = None) -> Element:
    """A si:real element. D-SI takes the uncertainty in the unit of the value."""
    stated = filled("si:measurementUncertaintyUnivariate", uncertainty)
    return node("si:real", leaf("si:value", number), leaf("si:unit", UNITS[unit]), stated)


def quantity(name: str, value: Element | Quantity, ref_type: str, tag: str = "quantity") -> Element:
    """A named quantity, from a mass or from a si:real element."""
    if isinstance(value, Quantity):
        value = real(metric(value).number, metric(value).unit)
    return node(tag, text("name", name), value, refType=ref_type)


def prose(blocks: Iterable[Block], *, tables: bool = True) -> Iterator[str]:
    """A section of the printed certificate, line by line."""
    for block in blocks:
        if isinstance(block, Text):
            yield block.text
        elif isinstance(block, Fields):
            yield from (f"{label}: {value}" for label, value in block.rows)
        elif isinstance(block, Table) and tables:
            for row in block.rows:
                cells = zip(block.columns, row, strict=True)
                yield "; ".join(f"{column.title}: {cell}" for column, cell in cells if cell)


def serialised(parts: Iterable[Element], language: Language) -> bytes:
    """The whole document as indented UTF-8 XML, with each text marked with its language."""
    root = node("digitalCalibrationCertificate", *parts, **_ROOT)
    for content in root.iter("dcc:content"):
        content.set("lang", language)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'.encode()
