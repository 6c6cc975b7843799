"""Queries an instrument's identity. The queries that it answers later serve to resynchronise with it."""

import re
from dataclasses import dataclass
from time import monotonic

from comparators.channel import REFUSALS, Channel
from comparators.faults import InstrumentError
from comparators.instruments import Identity
from comparators.wire import text_of

QUERY_TIMEOUT = 0.5
LISTING_TIMEOUT = 5.0


@dataclass(frozen=True)
class Marker:
    """A query with its known reply. Replies keep their order, so all before that reply is old."""

    command: bytes
    reply: str


class IdentityQueries:
    """The identity queries of one instrument, and the replies that it is known to give to them."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self.made = False
        self.markers: list[Marker] = []
        self.overdue = False  # a reply may still come
        self.turn = 0  # markers take turns, so a late reply to the last one cannot pass for the next

    @property
    def marker(self) -> Marker | None:
        """The marker whose turn it is, if there is any."""
        return self.markers[self.turn % len(self.markers)] if self.markers else None

    def identify(self) -> Identity:
        """Send each query of the protocol. Only a lost connection raises."""
        channel = self._channel
        parts: dict[str, str] = {}
        markers = []
        ignored = False
        queries = list(channel.protocol.identity)
        try:
            for number, (command, pattern) in enumerate(queries, 1):
                line, found = self._ask(command, pattern)
                # Junk from plugging in spoils the first command, which some makes refuse and others ignore.
                if number == 1 and line and not found and channel.kind_of(line) in REFUSALS:
                    line, found = self._ask(command, pattern)
                if number == 1:
                    ignored = not line
                elif ignored and found:
                    ignored = False
                    queries.append(queries[0])
                if found and channel.protocol.listing:
                    found = self._rest_of_listing(pattern) | found
                elif found and not channel.is_notice(line):
                    markers.append(Marker(command, text_of(line)))
                parts = found | parts
        except InstrumentError as error:
            if error.kind == "disconnected":
                raise
        self.made = True
        self.markers = markers or self.markers
        return Identity(parts.get("model", ""), parts.get("serial", ""), parts.get("software", ""))

    def is_reply(self, line: bytes) -> bool:
        """Whether a line is known to answer an identity query."""
        text = text_of(line)
        return any(marker.reply == text for marker in self.markers) or any(
            self._parts(pattern, line, bare=False) is not None
            for _, pattern in self._channel.protocol.identity
        )

    def _ask(self, command: bytes, pattern: str) -> tuple[bytes, dict[str, str]]:
        channel = self._channel
        channel.drain()
        channel.send(command)
        for line in channel.lines(QUERY_TIMEOUT):
            if channel.kind_of(line) in REFUSALS:
                return line, {}
            # A bare reply could belong to an earlier query, if one is still unanswered.
            if (found := self._parts(pattern, line, bare=not self.overdue)) is not None:
                return line, found
            channel.discard(line)
        self.overdue = True
        # The MT-SICS restart notice is also a reply. Before the first reading no zero is at stake.
        channel.notice_due = not channel.has_read
        return b"", {}

    def _rest_of_listing(self, pattern: str) -> dict[str, str]:
        link = self._channel.link
        parts: dict[str, str] = {}
        deadline = monotonic() + LISTING_TIMEOUT
        while monotonic() < deadline and (line := link.line(monotonic() + 2 * link.quiet)):
            parts = (self._parts(pattern, line, bare=False) or {}) | parts
        return parts

    def _parts(self, pattern: str, line: bytes, bare: bool) -> dict[str, str] | None:
        match = re.fullmatch(pattern, text_of(line))
        if not match or self._channel.kind_of(line) not in ("not-a-reading", "malformed"):
            return None
        groups = {name: text for name, text in match.groupdict().items() if text}
        if not bare and any(name.startswith("bare_") for name in groups):
            return None
        return {
            name.removeprefix("bare_"): " ".join(text.replace('\\"', '"').split())
            for name, text in groups.items()
            if text.isprintable()
        }
