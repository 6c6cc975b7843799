"""What every document of the laboratory carries (ISO/IEC 17025 §7.8.2.1, §7.8.8)."""

from collections.abc import Sequence

from masscal.documents.wording import Wording
from masscal.metrology.weighing import Particulars
from reports.document import Block, Document, Notice, Signatory, Signatures, Text, Together


def on_letterhead(
    particulars: Particulars, say: Wording, *, title: str, blocks: Sequence[Block], draft: Sequence[str]
) -> Document:
    """Add the heading, footer and end mark. `draft` lists why the document may not be issued."""
    opening: list[Block] = [Notice(say("draft.notice"), draft)] if draft else []
    if particulars.training:
        opening.append(Text(say("training.mark"), "strong"))
    if particulars.replaces:
        opening.append(Text(say("letterhead.replaces", number=particulars.replaces), "strong"))
    if particulars.amendment:
        opening.append(Text(say("letterhead.amendment", reason=particulars.amendment)))
    accreditation = particulars.accreditation
    if accreditation and "accredit" not in accreditation.casefold().replace("é", "e"):
        accreditation = say("letterhead.accreditation", reference=accreditation)
    lines = (particulars.laboratory_address, particulars.laboratory_contact, accreditation)
    # The end mark never stands alone on a page.
    ending = Together([*blocks[-1:], Text(say("letterhead.end"), "strong")])
    return Document(
        title=title,
        reference=say("letterhead.number", number=particulars.number) if particulars.number else "",
        issuer=particulars.laboratory,
        issuer_lines=[line for line in lines if line],
        blocks=[*opening, *blocks[:-1], ending],
        page_label=say("letterhead.page", page="{page}", pages="{pages}"),
        footer=say("letterhead.footer"),
        logo=particulars.logo,
        watermark=say("draft.watermark") if draft else "",
        language=say.language,
    )


def signature(particulars: Particulars, say: Wording) -> Signatures:
    """The place for the approver to sign, with their name and role."""
    name = "\n".join(filter(None, (particulars.approver, particulars.approver_role)))
    return Signatures([Signatory(say("letterhead.approved"), name)])
