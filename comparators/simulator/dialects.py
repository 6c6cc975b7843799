"""Each make's commands and the layout of its replies, without line ends. An empty reply is silence."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from comparators.instruments import SIMULATOR_SERIAL as SERIAL
from comparators.simulator.display import DisplayedValue

MODEL = "Simulator"
VERSION = "1.00"
Replies = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """In replies, {command} is the request and {tare} is the value field and unit of the tare."""

    frame: Callable[[str, DisplayedValue, bool], str]  # from the request, the value and its stability
    width: int  # of the value field
    includes_sign: bool = False
    now: tuple[str, ...]
    when_stable: tuple[str, ...] = ()
    started: str = ""  # comes first, after a request for a stable value
    refusals: Mapping[str, str]  # by fault; "timeout" is for stability that never comes
    mute_out_of_range: bool = False  # to a request for a stable value
    answers: Replies
    zero: Replies
    tare: Replies
    clear_tare: Replies = field(default_factory=dict)
    cancel: Replies = field(default_factory=dict)
    repeats: bool = False  # an empty line repeats the last command
    greeting: str = ""  # after a restart


def sics_value(shown: DisplayedValue) -> str:
    """The value field, 10 characters wide, and the unit, as MT-SICS writes them."""
    return f"{shown.value:>10f} {shown.unit.replace('ug', 'µg')}"


def _sics(command: str, shown: DisplayedValue, stable: bool) -> str:
    return f"S {'S' if stable else 'D'} {sics_value(shown)}"


def _at(command: str, shown: DisplayedValue, stable: bool) -> str:
    return f"S{' ' if stable else 'D'} {shown.value:>9f} {shown.unit}"


def _sbi_16(command: str, shown: DisplayedValue, stable: bool) -> str:
    return f"{'-' if shown.value < 0 else '+'}{shown.digits:>9} {shown.unit if stable else '':<3}"


def _sbi_22(command: str, shown: DisplayedValue, stable: bool) -> str:
    return f"N     {_sbi_16(command, shown, stable)}"


def _a_and_d(command: str, shown: DisplayedValue, stable: bool) -> str:
    return f"{'ST' if stable else 'US'},{'-' if shown.value < 0 else '+'}{shown.digits:0>8}{shown.unit:>3}"


def _radwag(command: str, shown: DisplayedValue, stable: bool) -> str:
    sign = "-" if shown.value < 0 else " "
    return f"{command:<3}{' ' if stable else '?'} {sign}{shown.digits:>9} {shown.unit:<3}"


def _ohaus(command: str, shown: DisplayedValue, stable: bool) -> str:
    return f"{shown.value:>11f} {shown.unit}{'' if stable else ' ?'}"


_I4 = f'I4 A "{SERIAL}"'
_LEVEL_0 = ("I0", "I1", "I2", "I3", "I4", "I5", "S", "SI", "Z", "ZI", "@")
_KCP = Dialect(
    frame=_sics,
    width=10,
    includes_sign=True,
    now=("SI",),
    when_stable=("S",),
    refusals={
        "overload": "S +",
        "underload": "S -",
        "busy": "S I",
        "timeout": "S I",
        "device": "S S  Error 10b",
        "syntax": "ES",
    },
    answers={
        "I0": (
            *(f'I0 B 0 "{name}"' for name in _LEVEL_0),
            'I0 B 1 "T"',
            'I0 B 1 "TI"',
            'I0 A 1 "TAC"',
        ),
        "I1": ('I1 A "01" "2.00" "2.20" "" ""',),
        "I2": (f'I2 A "{MODEL} 5000000 g"',),
        "I3": (f'I3 A "{VERSION}"',),
        "I4": (_I4,),
        "I5": ('I5 A "00000001A"',),
    },
    zero={"Z": ("Z A",), "ZI": ("ZI S",)},
    tare={"T": ("T S {tare}",), "TI": ("TI S {tare}",)},
    clear_tare={"TAC": ("TAC A",)},
    cancel={"@": (_I4,)},
    greeting=_I4,
)
_MT_SICS = replace(_KCP, answers={**_KCP.answers, "I11": (f'I11 A "{MODEL}"',)})

_SBI_STATUS = {
    "overload": "      High    ",
    "underload": "      Low     ",
    "busy": "      --      ",
    "device": "   Err 054    ",
}
_SBI_16 = Dialect(
    frame=_sbi_16,
    width=9,
    now=("\x1bP",),
    refusals={**_SBI_STATUS, "syntax": ""},
    answers={"\x1bx1_": (f"{MODEL:<14}",), "\x1bx2_": (f"{SERIAL:<14}",), "\x1bx3_": (f"{VERSION:<14}",)},
    zero={"\x1bV": (), "\x1bf3_": ()},
    tare={"\x1bT": (), "\x1bU": (), "\x1bf4_": ()},
)
_SBI_22 = replace(
    _SBI_16,
    frame=_sbi_22,
    refusals={**{fault: f"Stat  {text}" for fault, text in _SBI_STATUS.items()}, "syntax": ""},
    answers={
        "\x1bx1_": (f"Model {MODEL:>14}",),
        "\x1bx2_": (f"SerNo.{SERIAL:>14}",),
        "\x1bx3_": (f"BAC:  {VERSION:>14}",),
    },
)

_AK = "\x06"
_A_AND_D = Dialect(
    frame=_a_and_d,
    width=8,
    now=("Q", "SI"),
    when_stable=("S", "\x1bP"),
    refusals={
        "overload": "OL,+9999999E+19",
        "underload": "OL,-9999999E+19",
        "busy": "EC,E02",
        "timeout": "EC,E11",
        "device": "EC,E00",  # the format has no code for a hardware fault
        "syntax": "EC,E01",
    },
    mute_out_of_range=True,
    answers={"?SN": (f"SN,{SERIAL}",), "?TN": (f"TN,{MODEL}",), "?ID": ("ID,0000000",)},
    zero=dict.fromkeys(("R", "Z", "\x1bT"), (_AK, _AK)),
    tare={"T": (_AK, _AK)},
    cancel={"C": (_AK,)},
)

_RADWAG = Dialect(
    frame=_radwag,
    width=9,
    now=("SI", "SUI"),
    when_stable=("S", "SU"),
    started="{command} A",
    refusals={
        "overload": "{command:<3}^      0.000 g  ",
        "underload": "{command:<3}v      0.000 g  ",
        "busy": "{command} I",
        "timeout": "{command} E",
        "device": "{command} I",  # the protocol has no reply for a hardware fault
        "syntax": "ES",
    },
    answers={
        "NB": (f'NB A "{SERIAL}"',),
        "BN": (f'BN A "{MODEL}"',),
        "RV": (f'RV A "{VERSION}"',),
        "FS": ('FS A "5000000"',),
    },
    zero={"Z": ("Z A", "Z D")},
    tare={"T": ("T A", "T D")},
)

_OHAUS = Dialect(
    frame=_ohaus,
    width=11,
    includes_sign=True,
    now=("IP", "P"),
    when_stable=("SP",),
    # Only ES is documented. The other texts stand for "any other line".
    refusals={
        "overload": "Err 8.3",
        "underload": "Err 8.4",
        "device": "Err 53",
        **dict.fromkeys(("busy", "timeout", "syntax"), "ES"),
    },
    answers={"PSN": (SERIAL,), "PV": (f"{MODEL} {VERSION}",)},
    zero={"Z": ("OK!",)},
    tare={"T": ("OK!",)},
    cancel={"0P": ("OK!",)},
)

_MT_AT = Dialect(
    frame=_at,
    width=10,
    includes_sign=True,
    now=("SI",),
    when_stable=("S",),
    refusals={
        "overload": "SI+",
        "underload": "SI-",
        "device": "EL",  # no reply for a hardware fault is known
        "syntax": "ES",
        **dict.fromkeys(("busy", "timeout"), "SI"),
    },
    answers={"IDX": (SERIAL,)},
    zero={},
    tare={"T": ()},
    repeats=True,
)

DIALECTS = {
    "mt-sics": _MT_SICS,
    "sbi": _SBI_22,
    "sbi-16": _SBI_16,
    "and": _A_AND_D,
    "radwag": _RADWAG,
    "kcp": _KCP,
    "ohaus": _OHAUS,
    "mt-at": _MT_AT,
}
