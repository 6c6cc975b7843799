"""The scope that today's equipment would give, and those of its lines that the register lacks."""

import hashlib
from dataclasses import dataclass
from typing import Any

from masscal.core.errors import InputError
from masscal.record import kinds
from masscal.record.register import entry_kinds, register
from masscal.record.store import Reader
from masscal.record.store.revisions import Body


@dataclass(frozen=True)
class ScopeDraft:
    """The draft for one of `sites`. `new` holds the entries that adopting it would add."""

    sites: list[str]
    site: str
    lines: list[Any]
    new: list[Body]
    obstacle: str = ""

    @property
    def digest(self) -> str:
        """Shows whether what is adopted is what was seen."""
        return hashlib.sha256(repr(self.new).encode()).hexdigest()


def scope_draft(reader: Reader, site: str) -> ScopeDraft:
    """An empty `site` is the laboratory's own. A value that the scope covers, or once had, gets no line."""
    sites = [each.key for each in register.in_use(reader, entry_kinds.SITE)]
    site = site or ("laboratory" if "laboratory" in sites else next(iter(sites), ""))
    try:
        lines = [line for kind in kinds.every() for line in kind.record().draft_scope(reader, site=site)]
    except InputError as error:
        return ScopeDraft(sites, site, [], [], error.problem)
    uncovered: list[Body] = [
        {"nominal": str(line.nominal), "U": str(line.U), "place": line.place}
        for line in lines
        if line.U and line.accredited_U_mg is None
    ]
    scope = entry_kinds.SCOPE
    new = [b for b in uncovered if not register.find(reader, scope, scope.key(register.checked(scope, b)))]
    return ScopeDraft(sites, site, lines, new)
