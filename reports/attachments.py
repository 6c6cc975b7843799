"""Files embedded in a PDF (ISO 32000-1 §7.11.4), and taking them out of one that this package wrote."""

import re
import zlib
from collections.abc import Sequence
from typing import Any

from reports.document import Attachment

# No text of a document can pass for this: strings have no line breaks, and streams are encoded.
_STREAM = re.compile(
    rb"obj\n<<\n/Filter /FlateDecode /Length (\d+) /Subtype /\S+ /Type /EmbeddedFile\n>>\nstream\n"
)


def embed(canvas: Any, attachments: Sequence[Attachment]) -> None:
    """Attach files to the PDF. reportlab has no call for this, so the objects are added directly."""
    from reportlab.pdfbase.pdfdoc import PDFArray, PDFDictionary, PDFStream, PDFString

    document, names = canvas._doc, []
    for each in sorted(attachments, key=lambda each: each.name):
        about = {
            "Type": "/EmbeddedFile",
            "Subtype": f"/{each.media_type.replace('/', '#2F')}",
            "Filter": "/FlateDecode",
        }
        stream = document.Reference(PDFStream(PDFDictionary(about), zlib.compress(each.content), filters=[]))
        name = PDFString(each.name)
        file = {"Type": "/Filespec", "F": name, "UF": name, "EF": PDFDictionary({"F": stream})}
        names += [name, document.Reference(PDFDictionary(file))]
    if names:
        document.Catalog.Names = PDFDictionary({"EmbeddedFiles": PDFDictionary({"Names": PDFArray(names)})})


def embedded(pdf: bytes) -> list[bytes]:
    """The content of each attached file. This must keep reading the PDFs of every earlier release."""
    return [
        zlib.decompress(pdf[found.end() : found.end() + int(found[1])]) for found in _STREAM.finditer(pdf)
    ]
