"""A protocol that a laboratory describes with a template, and its compilation to a `WireProtocol`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import combinations

from comparators.faults import InstrumentError, Kind
from comparators.instruments import MILLIGRAMS, Climate, Indication, LineSettings
from comparators.messages import msg
from comparators.protocols import layout
from comparators.protocols.fields import climate, indication, reported_error
from comparators.protocols.layout import NUMBERS, OTHER, QUANTITIES, DescriptionError, any_of, unescaped
from comparators.protocols.vaisala import HECTOPASCALS
from comparators.wire import WireProtocol, printable, text_of

FIELDS = ("value", "unit", "status", "sign", "skip", *QUANTITIES)
# For each number: the spellings of its units, and the unit that each one means.
UNITS: dict[str, dict[str, str]] = {
    "value": {unit: unit for unit in MILLIGRAMS} | {"µg": "ug"},
    "temperature": {prefix + scale: f"°{scale}" for scale in "CF" for prefix in ("°", "", "'", "deg")}
    | {"K": "K"},
    "pressure": {unit: unit for unit in HECTOPASCALS} | {"Torr": "torr", "mb": "mbar"},
    "humidity": dict.fromkeys(("%", "%RH", "%rh", "%rF", "%HR"), "%"),
}
# In any other unit, a laboratory's air is outside the limits of `climate`. 760 mmHg would pass for hPa.
_ASSUMED = {"temperature": "°C", "humidity": "%"}
_UNIT_KEYS = {"value": "unit", "temperature": "temperature_unit", "pressure": "pressure_unit"}
_MARKS = ("stable", "unstable", "overload", "underload")
_RANGE: tuple[Kind, ...] = ("overload", "underload")


@dataclass(frozen=True, kw_only=True)
class ProtocolDescription:
    """The keys of [[protocols]]. Texts may have escapes such as \\r, and | separates several marks."""

    reply: str
    request: str = ""
    stable: str = ""
    unstable: str = ""
    overload: str = ""
    underload: str = ""
    unit: str = ""
    temperature_unit: str = ""
    pressure_unit: str = ""
    decimal: str = "."
    length: int | None = None
    line_end: str = ""
    ignore: str = ""
    prompt: str = ""
    serial_request: str = ""
    serial_reply: str = ""

    def marks(self, key: str) -> list[str]:
        """The texts that a key lists."""
        return [mark for text in getattr(self, key).split("|") if (mark := unescaped(key, text).strip(" \t"))]

    def sent(self, key: str) -> bytes:
        """The bytes that a key stands for."""
        text = unescaped(key, getattr(self, key))
        if strange := re.search(r"[^\x00-\xff]", text):
            problem = msg("{character} is not a single byte", character=f'"{strange[0]}"')
            raise DescriptionError(key, problem, msg("Write each byte as in {example}", example=r"\x1b"))
        return text.encode("latin-1")


def compile_protocol(description: ProtocolDescription) -> WireProtocol:
    """The protocol that a description stands for. Raises DescriptionError if it could misread a reply."""
    reader, request = ReplyReader(description), description.sent("request")
    echoes = [text_of(sent).strip() for sent in (request, description.sent("serial_request"))]
    skipped = [re.escape(echo) for echo in echoes if echo]
    skipped += [f"(?:{layout.literal(start)}).*" for start in description.marks("ignore")]
    if re.search(rb"[-+.,0-9]", prompt := description.sent("prompt").strip()):
        problem = msg("it could be the start of a number")
        raise DescriptionError("prompt", problem, msg("Leave out digits and signs"))
    return WireProtocol(
        line=LineSettings(),
        request=request,
        parse=reader.parse,
        station=reader.station,
        identity=tuple(_identity(description)),
        skip=rf"[ \t]*(?:{'|'.join(skipped)})" if skipped else "",
        prompt=prompt,
        bare_cr=description.sent("line_end") not in (b"\n", b"\r\n"),
        end=reader.end,
        shape=None if description.length else shape_of,
        hint=msg("the request and its line end") if request else msg("that it sends continuously"),
    )


def shape_of(line: bytes) -> bytes:
    """A line with its digits made alike. A lost byte changes this, and a flickering digit does not."""
    return re.sub(rb"[0-9]", b"0", line.strip(b"\r\n"))


def _identity(description: ProtocolDescription) -> Iterator[tuple[bytes, str]]:
    request = description.sent("serial_request")
    if not (request or description.serial_reply):
        return
    parts = layout.parts_of("serial_reply", description.serial_reply, ("serial", "skip"))
    if not request or [part.field for part in parts].count("serial") != 1:
        raise DescriptionError(
            "serial_reply" if request else "serial_request",
            msg("the serial number needs a request, and a reply with one {field}", field="{serial}"),
            msg(
                "Write both, as in {example}",
                example='serial_request = "SN\\r", serial_reply = "SN:{serial}"',
            ),
        )
    group = "serial" if any(part.word for part in parts) else "bare_serial"
    fields = {"serial": f"(?P<{group}>{OTHER}++)", "skip": f"{OTHER}++"}
    yield request, layout.pattern_of(parts, fields).pattern


class ReplyReader:
    """Reads lines by a description, which it checks first."""

    def __init__(self, description: ProtocolDescription) -> None:
        self._description = description
        self._parts = parts = layout.parts_of("reply", description.reply, FIELDS)
        self._fields = [part.field for part in parts]
        self._marks = {key: description.marks(key) for key in _MARKS}
        self.station = "value" not in self._fields
        self.end = b"" if not (end := description.sent("line_end")).strip(b"\r\n") else end.rstrip(b"\r\n")
        self._check_fields()
        layout.check_order(parts, description.decimal)
        self._units = {name: self._unit_of(name) for name in NUMBERS if name in self._fields}
        self._check_marks()
        point = re.escape(description.decimal)
        # Brackets mark digits that are not legally verified.
        digits = rf"(?<![0-9])[0-9]++(?:{point}(?=\[?[0-9])[0-9]*+(?:\[[0-9]+\])?+)?+"
        sign = "" if "sign" in self._fields else r"[-+]?+[ \t]*+"
        fields = dict.fromkeys(NUMBERS, sign + digits) | {"sign": "[-+]?+", "skip": f"{OTHER}++"}
        # A t in a reply may be a tola or a tael.
        units = any_of({spelling for name in self._units for spelling in UNITS[name]} - {"t"})
        flags = any_of([*(self._marks["stable"] or [""]), *self._marks["unstable"]])
        self._strict = layout.pattern_of(parts, fields | {"unit": units, "status": flags})
        # This one only tells why a line is not a reading.
        loose = {"unit": rf"(?:(?![-+0-9]){OTHER}){{1,8}}", "status": rf"(?:(?![-+.,]){OTHER}){{0,8}}?"}
        self._loose = layout.pattern_of(parts, fields | loose)

    def parse(self, frame: bytes) -> Indication | Climate:
        """One line with its end. Raises InstrumentError unless the whole of it fits."""
        text = text_of(frame.removesuffix(self.end))
        match = self._strict.fullmatch(text)
        near = match or self._loose.fullmatch(text)
        self._refuse_out_of_range(text, near, frame)
        if not near or self._description.length not in (None, len(text)):
            raise self._misfit(frame, len(text))
        if not all(map(self._may_skip, self._texts(near, "skip"))):
            raise self._misfit(frame, len(text))
        values = {name: self._measured(near, name, frame) for name in self._units}
        if self.station and match:
            return _climate(values, frame)
        if match:
            flag = "".join(self._texts(match, "status"))
            stable = "status" in self._fields and not self._is("unstable", flag)
            return indication(str(values["value"][0]), values["value"][1], stable, frame)
        if self._marks["unstable"] or "status" not in self._fields:
            raise self._misfit(frame, len(text))
        # The status may be an overload that was not listed. With no unit, not even a window takes the value.
        return Indication(values["value"][0], None, False, frame)

    def _texts(self, match: re.Match[str], field: str) -> list[str]:
        return [match[f"p{index}"] for index, name in enumerate(self._fields) if name == field]

    def _is(self, key: str, text: str) -> bool:
        return bool(self._marks[key] and re.fullmatch(any_of(self._marks[key]), text))

    def _may_skip(self, word: str) -> bool:
        """Not what may be a sign, nor a unit that contradicts the fixed one."""
        fixed = self._units.get("value")
        return not word.endswith(("+", "-")) and not (
            isinstance(fixed, str) and _spelt("value", word) not in (None, fixed)
        )

    def _refuse_out_of_range(self, text: str, near: re.Match[str] | None, frame: bytes) -> None:
        for kind in _RANGE:
            for mark in self._marks[kind]:
                pattern = "(?<![A-Za-z0-9])" * mark[0].isalnum() + layout.literal(mark)
                pattern += "(?![A-Za-z0-9])" * mark[-1].isalnum()
                if near is None:
                    found = bool(re.search(pattern, text))
                else:  # "S -" must not be found in "S S -1.5 g"
                    found = any(re.fullmatch(pattern, field) for field in near.groups())
                    found |= bool(re.search(r"\w", mark) and re.match(pattern, text.lstrip(" \t")))
                if found:
                    raise reported_error(kind, frame)

    def _measured(self, match: re.Match[str], name: str, frame: bytes) -> tuple[Decimal, str]:
        digits = "".join(self._texts(match, "sign") + self._texts(match, name))
        number = Decimal(re.sub(r"[][ \t]", "", digits).replace(",", "."))
        if isinstance(source := self._units[name], str):
            return number, source
        unit = _spelt(name, match[f"p{source}"])
        if unit in (None, "t"):
            message = msg(
                "The reply {frame} has the unit {unit}, which is not known. Set the instrument to another, "
                "or write this text in the template and state the unit that it means.",
                frame=printable(frame),
                unit=ascii(match[f"p{source}"]),
            )
            raise InstrumentError("not-a-reading", message, frame)
        return number, str(unit)

    def _misfit(self, frame: bytes, length: int) -> InstrumentError:
        if self._description.length not in (None, length):
            message = msg(
                "The reply {frame} has {length} characters, not {expected}. Check the cable, and the "
                "protocol's length.",
                frame=printable(frame),
                length=length,
                expected=self._description.length,
            )
        else:
            message = msg(
                'The reply {frame} does not fit "{template}". Check the cable, and compare the protocol with '
                "what masscal instruments --trace shows.",
                frame=printable(frame),
                template=layout.visible(self._description.reply),
            )
        return InstrumentError("malformed", message, frame)

    def _check_fields(self) -> None:
        fields = self._fields
        if len(self._description.reply) > layout.LONGEST:
            problem = msg("the text is longer than {limit} characters", limit=layout.LONGEST)
            raise DescriptionError("reply", problem, msg("Shorten it"))
        if self.station != any(name in fields for name in QUANTITIES):
            raise DescriptionError(
                "reply",
                msg("it must read either a mass or the air"),
                msg(
                    "Use {value} for a comparator, or any of {air} for a climate station",
                    value="{value}",
                    air=", ".join(f"{{{name}}}" for name in QUANTITIES),
                ),
            )
        for name in ("status", "sign", *NUMBERS, *(() if self.station else ("unit",))):
            most = 0 if self.station and name in ("status", "sign") else 1
            if fields.count(name) > most:
                extra = [part for part in self._parts if part.field == name][most]
                raise DescriptionError(
                    "reply",
                    msg("{field} at character {column} has no use", field=str(extra), column=extra.column),
                    msg("Write the text itself, or {skip}", skip="{skip}"),
                )
        if re.search(rb"[-+.,0-9 \r\n]", self.end):
            problem = msg("it could be a part of a reading")
            raise DescriptionError("line_end", problem, msg("Leave out digits and signs"))

    def _unit_of(self, name: str) -> str | int:
        """A number's fixed unit, or the index of the field that has it."""
        start = self._fields.index(name)
        stop = next((i for i, f in enumerate(self._fields) if i > start and f in NUMBERS), len(self._fields))
        own = range(start, stop) if self.station else range(stop)
        key = _UNIT_KEYS.get(name, "")
        stated = getattr(self._description, key, "").replace("\u03bc", "µ")
        if stated and stated not in UNITS[name]:
            problem = msg("{value} is not possible here", value=f'"{stated}"')
            known = ", ".join(dict.fromkeys(UNITS[name].values()))
            raise DescriptionError(key, problem, msg("Use one of {names}", names=known))
        # The word after the number, and a mark of stability that is a unit, say what the unit is too.
        words = [part.word for part in self._parts[start + 1 : stop] if part.word][:1]
        written = [re.split(r"[,;:|>)\]\x00-\x1f]", word.lstrip(",;:|(["))[0] for word in words]
        written += self._marks["stable"] if name == "value" else []
        units = {UNITS[name][text] for text in (stated, *(set(written) - {"t"})) if text in UNITS[name]}
        fields = [index for index in own if self._fields[index] == "unit"]
        if len(units) + len(fields) > 1:
            raise DescriptionError(
                key if stated else "reply",
                msg("the unit of {field} is given twice", field=f"{{{name}}}"),
                msg("Keep either {unit} in the reply, or one fixed unit", unit="{unit}"),
            )
        if not (units or fields or name in _ASSUMED):
            raise DescriptionError(
                "reply",
                msg("the unit of {field} is not known", field=f"{{{name}}}"),
                msg("Add {unit} after it, or state {key}", unit="{unit}", key=key),
            )
        return fields[0] if fields else units.pop() if units else _ASSUMED[name]

    def _check_marks(self) -> None:
        marks = self._marks
        for name, key in _UNIT_KEYS.items():
            if getattr(self._description, key) and name not in self._fields:
                raise _needs(key, name)
        for key in _MARKS:
            if marks[key] and (needed := "value" if key in _RANGE else "status") not in self._fields:
                raise _needs(key, needed)
            if key not in _RANGE and any(mark.endswith(("+", "-")) for mark in marks[key]):
                problem = msg("it could be the start of a number")
                raise DescriptionError(key, problem, msg("Delete the sign: the field reads it"))
        if "status" in self._fields and not (marks["stable"] or marks["unstable"]):
            raise DescriptionError(
                "stable",
                msg("nothing says which {field} means stable", field="{status}"),
                msg('Add stable = "S" or the like. If a blank means stable, add unstable = "?" or the like'),
            )
        for one, other in combinations(_MARKS, 2):
            if both := set(marks[one]) & set(marks[other]):
                problem = msg(
                    "{mark} is also listed under {key}", mark=f'"{layout.visible(min(both))}"', key=one
                )
                raise DescriptionError(other, problem, msg("Delete one of them"))


def _needs(key: str, field: str) -> DescriptionError:
    problem = msg("the reply has no {field} that it could apply to", field=f"{{{field}}}")
    return DescriptionError(key, problem, msg("Add that field to the reply, or delete this key"))


def _spelt(name: str, text: str) -> str | None:
    return next(
        (unit for each, unit in UNITS[name].items() if re.fullmatch(layout.literal(each), text)), None
    )


def _climate(values: dict[str, tuple[Decimal, str]], frame: bytes) -> Climate:
    def converted(name: str) -> float | None:
        if name not in values:
            return None
        number, unit = values[name]
        if unit in ("°F", "K"):
            return float((number - 32) * 5 / 9 if unit == "°F" else number - Decimal("273.15"))
        return float(number * HECTOPASCALS.get(unit, 1))

    return climate(converted("temperature"), converted("pressure"), converted("humidity"), frame)
