"""A plot as data, and as a PNG or SVG picture. Every string is plain text, already worded."""

import io
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Tone: TypeAlias = Literal["plain", "muted", "watch", "alert", "out"]
Position: TypeAlias = float | date

COLOURS = {"plain": "#173d66", "muted": "#7b828c", "watch": "#a88400", "alert": "#d2600f", "out": "#b3202c"}
_MARKERS = {"plain": "o", "muted": "o", "watch": "s", "alert": "^", "out": "X"}  # colour alone is not enough
_MANY = 400  # points, past which they are drawn small, and as pixels in an SVG
_DRAWING = threading.Lock()  # matplotlib's settings are global
INCHES = (7.0, 3.6)
_DPI = 200
PIXELS = (round(INCHES[0] * _DPI), round(INCHES[1] * _DPI))
_AXES = (0.1, 0.24, 0.87, 0.68)  # left, bottom, width and height, where a picture has a fixed frame


@dataclass(frozen=True)
class Points:
    """`bars` are half-widths."""

    x: Sequence[Position]
    y: Sequence[float]
    label: str = ""
    tone: Tone = "plain"
    bars: Sequence[float] | None = None


@dataclass(frozen=True)
class Curve:
    """`band` holds the half-width of a shaded band at each point."""

    x: Sequence[Position]
    y: Sequence[float]
    label: str = ""
    tone: Tone = "plain"
    dashed: bool = False
    band: Sequence[float] | None = None


@dataclass(frozen=True)
class Level:
    """A horizontal line; with `up_to`, a shaded zone between the two."""

    y: float
    label: str = ""
    tone: Tone = "muted"
    dashed: bool = False
    up_to: float | None = None


@dataclass(frozen=True)
class Event:
    """A vertical line."""

    x: Position
    label: str = ""
    tone: Tone = "muted"


@dataclass(frozen=True)
class Plot:
    """Later layers lie on top. Equal labels share one entry of the legend. `names` label x = 0, 1, 2, …"""

    layers: Sequence[Points | Curve | Level | Event]
    x_label: str = ""
    y_label: str = ""
    title: str = ""
    names: Sequence[str] = ()
    decimal_comma: bool = False


def pixels(plot: Plot, points: Sequence[tuple[Position, float]]) -> list[tuple[float, float]]:
    """Where these points lie on the PNG with a fixed frame, from its top left. Nothing is drawn."""
    (first, last), (low, high) = _limits(plot)
    left, bottom, width, height = _AXES
    return [
        (
            PIXELS[0] * (left + width * (_number(x) - first) / (last - first)),
            PIXELS[1] * (1 - bottom - height * (y - low) / (high - low)),
        )
        for x, y in points
    ]


def _number(x: Position) -> float:
    """A date as matplotlib counts it, in days since 1970."""
    if isinstance(x, datetime):
        return (x.replace(tzinfo=None) - datetime(1970, 1, 1)).total_seconds() / 86400
    return (x - date(1970, 1, 1)).days if isinstance(x, date) else x


def _limits(plot: Plot) -> tuple[tuple[float, float], tuple[float, float]]:
    """Of x and of y: all that is drawn, and a margin."""
    xs: list[Position] = []
    ys: list[float] = []
    for layer in plot.layers:
        if isinstance(layer, Event):
            xs.append(layer.x)
        elif isinstance(layer, Level):
            ys += [layer.y, layer.y if layer.up_to is None else layer.up_to]
        else:
            halves = (layer.bars if isinstance(layer, Points) else layer.band) or [0.0] * len(layer.y)
            xs += layer.x
            ys += [y + side * half for y, half in zip(layer.y, halves, strict=True) for side in (-1, 1)]

    def padded(values: Sequence[float], least: float = 0.0) -> tuple[float, float]:
        low, high = min(values, default=0.0), max(values, default=0.0)
        margin = max(0.05 * (high - low), least) or 0.05 * abs(high) or 1.0
        return low - margin, high + margin

    # With fewer than ten days, the ticks would be hours.
    return padded([*map(_number, xs)], 5.0 * any(isinstance(x, date) for x in xs)), padded(ys)


def picture(plot: Plot, form: Literal["png", "svg"], *, fixed_frame: bool = False) -> bytes:
    """The same plot always gives the same bytes. With a fixed frame, `pixels` finds its points."""
    import warnings

    import matplotlib
    from matplotlib.figure import Figure

    settings: Any = {
        "text.parse_math": False,
        "font.size": 8,
        "svg.hashsalt": "plot",
        "axes.formatter.useoffset": False,
    }
    with _DRAWING, matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # it shows as a box
        figure = Figure(figsize=INCHES, layout=None if fixed_frame else "constrained")
        axes = figure.add_axes(_AXES) if fixed_frame else figure.subplots()
        drawn = {layer.label: _draw(axes, layer) for layer in plot.layers}
        if fixed_frame:
            xlim, ylim = _limits(plot)
            axes.set(xlim=xlim, ylim=ylim)
        _frame(axes, plot)
        drawn.pop("", None)
        if drawn:
            figure.legend(
                [*drawn.values()],
                [*drawn],
                loc="outside lower center",
                ncols=min(len(drawn), 4),
                frameon=False,
            )
        file = io.BytesIO()
        figure.savefig(
            file, format=form, dpi=_DPI, metadata={"Date": None} if form == "svg" else {"Software": None}
        )
    return file.getvalue()


def _draw(axes: Any, layer: Points | Curve | Level | Event) -> Any:
    colour = COLOURS[layer.tone]
    if isinstance(layer, Points):
        many = len(layer.x) > _MANY
        look = {"color": colour, "markersize": 1.5 if many else 4.5, "rasterized": many, "zorder": 3}
        bars = None if len(layer.x) > 10 * _MANY else layer.bars
        return axes.errorbar(
            layer.x, layer.y, bars, fmt=_MARKERS[layer.tone], elinewidth=0.8, capsize=0 if many else 2, **look
        )
    if isinstance(layer, Event):
        return axes.axvline(layer.x, color=colour, linewidth=0.9, linestyle=":")
    line = {"color": colour, "linewidth": 1, "linestyle": "--" if layer.dashed else "-"}
    if isinstance(layer, Curve):
        if layer.band is not None:
            low, high = ([y + sign * b for y, b in zip(layer.y, layer.band, strict=True)] for sign in (-1, 1))
            axes.fill_between(layer.x, low, high, color=colour, alpha=0.12, linewidth=0)
        return axes.plot(layer.x, layer.y, **line, zorder=4)[0]
    if layer.up_to is None:
        return axes.axhline(layer.y, **line)
    return axes.axhspan(layer.y, layer.up_to, color=colour, alpha=0.15, linewidth=0)


def _frame(axes: "Axes", plot: Plot) -> None:
    from matplotlib import dates, ticker

    class DecimalFormatter(ticker.ScalarFormatter):
        def __call__(self, x: float, pos: int | None = None) -> str:
            return super().__call__(x, pos).replace(".", "," if plot.decimal_comma else ".")

    series = (layer for layer in plot.layers if isinstance(layer, Points | Curve))
    timed = any(isinstance(x, datetime) for layer in series for x in layer.x[:1])
    for axis in (axes.yaxis, axes.xaxis):
        if isinstance(axis.get_major_locator(), dates.DateLocator):
            first, last = axes.get_xlim()
            form = "%Y" if last - first > 5 * 366 else "%Y-%m" if last - first > 200 else "%Y-%m-%d"
            if timed and last - first < 10:
                form = "%H:%M\n%Y-%m-%d" if last - first > 5 / 1440 else "%H:%M:%S\n%Y-%m-%d"
            else:
                axes.set_xlim(min(first, last - 10), last)  # else the ticks would be hours
            axis.set_major_locator(dates.AutoDateLocator(minticks=4, maxticks=9))  # type: ignore[no-untyped-call]
            axis.set_major_formatter(dates.DateFormatter(form))  # type: ignore[no-untyped-call]
        else:
            axis.set_major_formatter(formatter := DecimalFormatter())
            formatter.set_scientific(False)
    if plot.names:
        names = [name if len(name) <= 22 else f"{name[:21]}…" for name in plot.names]
        crowded = len(names) * max(map(len, names)) > 90
        axes.set_xticks(
            range(len(names)), names, rotation=90 if crowded else 0, fontsize=6 if len(names) > 40 else 8
        )
        axes.set_xlim(-0.6, len(names) - 0.4)
    axes.set(xlabel=plot.x_label, ylabel=plot.y_label)
    axes.set_title(plot.title, loc="left", fontweight="bold", color=COLOURS["plain"])
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#e4e7eb", linewidth=0.5)
    axes.set_axisbelow(True)
