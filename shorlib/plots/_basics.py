"""The palette, the page-wide figure, and the magic curve with its regimes."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from ..periods import split_period
from ..studies import Curve

# Okabe and Ito's palette, which colour-blind readers can tell apart.
RAMP, PLATEAU, RISE = "#E69F00", "#56B4E9", "#009E73"
COLOURS = ("#0072B2", "#D55E00", "#CC79A7", "#555555")
INK = "#222222"

# TrueType fonts in PDF and EPS files. Journals refuse matplotlib's default, Type 3.
_FONTS: dict[Any, Any] = {"pdf.fonttype": 42, "ps.fonttype": 42}
_STYLE: dict[Any, Any] = _FONTS | {
    "axes.prop_cycle": mpl.rcsetup.cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 12,
    "figure.dpi": 120,
    "figure.facecolor": "white",
    "font.size": 11.5,
    "legend.fontsize": 10.5,
    "legend.frameon": False,
    "lines.markersize": 4.5,
}


def use_style() -> None:
    """Give every later matplotlib figure the book's fonts and colours.

    Examples
    --------
    >>> use_style()
    >>> figure()[1].spines["top"].get_visible()
    False
    """
    mpl.rcParams.update(_STYLE)


def figure(rows: int = 1, columns: int = 1, *, height: float = 3.6, **options: Any) -> Any:
    """A new figure as wide as the book's page, and its axes.

    pyplot does not hold on to it: a notebook shows it when it is the cell's last expression.
    From here on matplotlib embeds TrueType fonts in PDF and EPS files, as journals ask.

    Parameters
    ----------
    rows, columns : int
        The grid of panels.
    height : float
        In inches. The width is 6.4.
    **options
        Passed to `matplotlib.figure.Figure.subplots`.

    Examples
    --------
    >>> fig, (top, bottom) = figure(2, height=5, sharex=True)
    >>> len(fig.axes)
    2
    """
    # Loading the backend is what teaches a notebook to show figures.
    import matplotlib.pyplot as plt

    mpl.rcParams.update(_FONTS)  # a figure has no such setting of its own
    fig: Figure = plt.figure(figsize=(6.4, height), layout="constrained")
    plt.close(fig)
    return fig, fig.subplots(rows, columns, **options)


def regimes(r: int, t: int, ax: Axes | None = None, *, names: bool = True) -> Axes:
    """Shade the steps of the ramp, the plateau and the final rise.

    Parameters
    ----------
    r, t : int
        The period and the number of steps.
    ax : matplotlib.axes.Axes, optional
        Axes whose horizontal coordinate is the step τ.
    names : bool
        Whether to name the regimes in a row above the axes.

    Examples
    --------
    >>> [band.get_width() for band in regimes(1036, 31).patches]
    [9.0, 20.0, 2.0]
    """
    ax = ax or figure()[1]
    k, r_odd = split_period(r)
    rise = max(t - k, 0)
    edges = [0, min((r_odd - 1).bit_length(), rise), rise, t]
    bands = {"ramp": RAMP, "plateau": PLATEAU, "final rise": RISE}
    for place, (name, colour) in enumerate(bands.items()):
        if edges[place] < edges[place + 1]:
            ax.axvspan(edges[place] + 0.5, edges[place + 1] + 0.5, color=colour, alpha=0.2, lw=0)
        if names:
            box = {"facecolor": colour, "alpha": 0.2, "lw": 0, "pad": 2}
            x = (0.6, 0.715, 0.865)[place]
            ax.text(x, 1.03, name, transform=ax.transAxes, size=10, bbox=box)
    return ax


def magic(curve: Curve, predicted: ArrayLike | None = None, ax: Axes | None = None) -> Axes:
    """Draw the magic against the step: the simulation as points, and the formula as a line.

    Parameters
    ----------
    curve : Curve
        From `~shorlib.magic_curve`. The bars are one standard error, and the axis names its order.
    predicted : array_like, optional
        From `~shorlib.predicted_magic`, with any ``model``; entry 0 is τ = 1.
    ax : matplotlib.axes.Axes, optional

    Examples
    --------
    >>> from shorlib import magic_curve, predicted_magic
    >>> magic(magic_curve(21, 2, runs=5, rng=0), predicted_magic(21, 2)).get_ylabel()
    'magic $M_2$ (nats)'
    """
    ax = ax or figure()[1]
    ax.errorbar(curve.tau, curve.value, curve.stderr, fmt="o", color=INK, label="simulation")
    if predicted is not None:
        values = np.asarray(predicted)
        label = "formula" if curve.alpha == 2 else "formula for $M_2$"
        ax.plot(np.arange(1, len(values) + 1), values, color=COLOURS[1], label=label)
        ax.legend(loc="best")
    order = "2" if curve.alpha == 2 else f"{{{curve.alpha:g}}}"
    ax.set(xlabel=r"step $\tau$", ylabel=f"magic $M_{order}$ (nats)")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return ax
