"""Kern KCP, whose readings and identity replies are those of MT-SICS."""

from dataclasses import replace
from functools import partial

from comparators.instruments import LineSettings
from comparators.messages import msg
from comparators.protocols import mt_sics

PROTOCOL = replace(
    mt_sics.PROTOCOL,
    line=LineSettings(9600, 8, "none", 1, "none"),
    parse=partial(mt_sics.parse, narrowest=1),  # the padding is not documented
    skip="",
    interval=0.105,  # Kern asks for more than 100 ms
    hint=msg("that KCP is chosen in the menu"),
)
