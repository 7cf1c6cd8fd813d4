"""What all figures share: Okabe and Ito's colour-blind safe palette, and users' text shown as typed."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter

from compare.words import figure

BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE, GREY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#56B4E9",
    "#CC79A7",
    "#777777",
)
SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION)
MARKERS = "os^Dv<"
ENGINE_COLOURS = {"gillespie": BLUE, "mesa": ORANGE, "tau": GREEN, "supplied": PURPLE}
VERDICT_COLOURS = {"agrees": BLUE, "differs": VERMILION, "undecided": GREY}
VERDICT_MARKERS = {"agrees": "o", "differs": "D", "undecided": "s"}
_FALLBACKS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "PingFang SC",
    "Microsoft YaHei",
    "WenQuanYi Zen Hei",
    "Arial Unicode MS",
)


@cache
def _families() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["sans-serif", *(name for name in _FALLBACKS if name in installed)]


def literal(text: str, most: int = 32) -> str:
    """Text that matplotlib will not take for mathematics, cut to fit."""
    return (text if len(text) <= most else text[: most - 1] + "…").replace("$", r"\$")


@contextmanager
def drawing(ax: Axes | None, size: tuple[float, float] = (6.4, 4.0)) -> Iterator[Axes]:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=size, layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    yield ax
    for text in ax.findobj(Text):
        text.set_fontfamily(_families())


def legend(ax: Axes, **options: object) -> None:
    ax.legend(frameon=False, fontsize="small", **options)  # type: ignore[call-overload]


def short_count(value: float, _: object = None) -> str:
    for size, suffix in ((1e9, "bn"), (1e6, "M"), (1e4, "k")):
        if abs(value) >= size:
            return f"{value / (1e3 if suffix == 'k' else size):.4g}{suffix}"
    return figure(value, 4)


def counts() -> FuncFormatter:
    return FuncFormatter(short_count)


def percents(sign: str = "") -> FuncFormatter:
    return FuncFormatter(
        lambda value, _: f"{round(100 * value, 8):{sign if value else ''}g}%".replace("-", "\N{MINUS SIGN}")
    )
