"""A climate station: a Vaisala PTU300 or a Radwag THB."""

import math
import random
import re

from comparators.instruments import SIMULATOR_SERIAL
from comparators.simulator.device import LATENESS, Device, lines
from comparators.simulator.schedule import LINE_FAULTS, Fault

STATIONS = ("vaisala", "radwag-thb")
_NOISE = {"T": 0.01, "P": 0.03, "RH": 0.1}
_DEFAULT_FORM = '5.1 "P=" P " " U3 3.1 " T=" T " " U2 " RH=" RH " " U3 #r #n'
_FORM_WITHOUT_PRESSURE = '3.1 "T=" T " " U2 " RH=" RH " " U3 #r #n'
_ITEM = re.compile(r'"[^"]*"|[#\\][rntRNT]|[^\s"#\\]+')
_CONTROLS = {"R": "\r", "N": "\n", "T": "\t"}


class SimulatedStation(Device):
    """A climate station for `serve`. Its three values are attributes, which may be changed at any time.

    Args:
        protocol: One of STATIONS.
        temperature: In °C.
        pressure: In hPa; None for a Vaisala without a barometer.
        humidity: Relative, in %.
        seed: Makes the noise repeatable.
        noise: Whether the values scatter.
        faults: The faults to inject.
    """

    def __init__(
        self,
        protocol: str,
        temperature: float = 20.0,
        pressure: float | None = 1013.25,
        humidity: float = 50.0,
        seed: int | None = None,
        noise: bool = True,
        faults: tuple[Fault, ...] = (),
    ) -> None:
        if protocol not in STATIONS:
            raise ValueError(f"There is no station {protocol!r}. Use one of {', '.join(STATIONS)}.")
        self._vaisala = protocol == "vaisala"
        if pressure is None and not self._vaisala:
            raise ValueError("Only a Vaisala station can be without a barometer.")
        super().__init__((*LINE_FAULTS, "device", *(["unit"] if self._vaisala else [])))
        for fault in faults:
            self._check(fault.kind)
        self.temperature, self.pressure, self.humidity = temperature, pressure, humidity
        self.lateness = LATENESS
        self._planned = faults
        self._noise = random.Random(seed) if noise else None
        self._echo = True
        self._form = _DEFAULT_FORM if pressure is not None else _FORM_WITHOUT_PRESSURE

    def _execute(self, command: str) -> None:
        if self._vaisala:
            self._execute_vaisala(command)
        elif command == "RMX.WHOIS":
            self._send(lines(f"<HW_MODEL=THB_SENSOR><SN={SIMULATOR_SERIAL}>"))
        elif command == "THB.CURR":
            faults = self._requests.next(self._planned)
            self._send_reading(lines(_tags(self._sample(), "device" in faults)), faults, self.lateness)

    def _execute_vaisala(self, command: str) -> None:
        word, _, argument = command.strip().partition(" ")
        echo = command.encode("ascii", "replace").decode() + "\r\n" if self._echo else ""
        if word.upper() != "SEND":
            reply = self._setting(word.upper(), argument.strip())
            self._send(echo + reply + ">" * self._echo)
            return
        faults = self._requests.next(self._planned)
        reply = _formatted(self._form, self._sample(), faults)
        self._send_reading(echo + reply + ">" * self._echo, faults, self.lateness)

    def _setting(self, word: str, argument: str) -> str:
        if word == "ECHO":
            self._echo = {"ON": True, "OFF": False}.get(argument.upper(), self._echo)
            return lines(f"Echo           : {'ON' if self._echo else 'OFF'}")
        if word == "FORM" and argument:
            self._form = _DEFAULT_FORM if argument == "/" else argument.encode("ascii", "replace").decode()
            return lines("OK")
        if word == "FORM":
            return lines(self._form.replace("#", "\\"))
        if word == "?":
            return lines(
                "PTU300 / 1.00",
                f"Serial number : {SIMULATOR_SERIAL}",
                "Serial mode   : STOP",
                f"Echo          : {'ON' if self._echo else 'OFF'}",
                "Module 1      : BARO-1",
                "Module 2      : not installed",
            )
        return lines("No errors") if word == "ERRS" else ""

    def _sample(self) -> dict[str, float]:
        values = {"T": self.temperature, "P": self.pressure or 0.0, "RH": self.humidity}
        if self._noise:
            values = {name: self._noise.gauss(value, _NOISE[name]) for name, value in values.items()}
        return values | {"RH": min(max(values["RH"], 0.0), 100.0)}


def _tags(values: dict[str, float], broken: bool) -> str:
    t, p, h = values["T"], values["P"], values["RH"]
    density = (0.34848 * p - 0.009 * h * math.exp(0.061 * t)) / (273.15 + t)  # OIML R111 E.3-1
    return f"<T={t:.2f}><H={'*****' if broken else f'{h:.2f}'}><P={p:.2f}><D={density:.4f}>"


def _formatted(form: str, values: dict[str, float], faults: set[str]) -> str:
    units = {"T": "'C", "P": "hPa", "RH": "%RH"}
    if "unit" in faults:
        values["T"], units["T"] = values["T"] * 1.8 + 32, "'F"
    if "device" in faults:
        del values["RH"]
    text, unit, width, decimals = "", "", 6, 1
    for written in _ITEM.findall(form):
        item = written.upper()
        if item[0] == '"':
            text += written[1:-1]
        elif item[0] in "#\\":
            text += _CONTROLS[item[1]]
        elif item == "SN":
            text += SIMULATOR_SERIAL
        elif length := re.fullmatch(r"(\d)\.(\d)", item):
            decimals = int(length[2])
            width = int(length[1]) + bool(decimals) + decimals
        elif length := re.fullmatch(r"U(\d?)", item):
            text += f"{unit:<{length[1]}.{length[1]}}" if length[1] else unit
        else:
            unit = units.get(item, "")
            text += f"{values[item]:{width}.{decimals}f}" if item in values else "*" * width
    return text
