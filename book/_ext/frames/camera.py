"""Draw a sequence of figures with one layout, so that their axes stand still.

That is also faster: a layout is solved for two figures of the sequence, not twice for each, and
one renderer keeps what it has measured and typeset.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from PIL import Image

from shorlib.widgets.interface import DPI

from . import rulers

CANVAS = FigureCanvasAgg(Figure())


def mount(figure: Figure) -> Figure:
    figure.set(dpi=DPI, facecolor="white")
    figure.set_canvas(CANVAS)
    CANVAS.figure = figure
    rulers.lend(figure)
    return figure


def expose(figure: Figure) -> Image.Image:
    mount(figure)
    CANVAS.draw()
    return Image.fromarray(np.asarray(CANVAS.buffer_rgba())).convert("RGB")


def headings(figure: Any) -> list[Any]:
    """The texts, other than those of its axes, that a figure's layout places."""
    return [text for text in (figure._suptitle, figure._supxlabel, figure._supylabel) if text]


def plan(figure: Figure) -> Any:
    """What figures must have in common to share a layout."""
    cells = [spec and spec.get_geometry() for spec in (ax.get_subplotspec() for ax in figure.axes)]
    return cells, len(headings(figure)), tuple(figure.get_size_inches())


def shared_boxes(figures: Sequence[Figure]) -> list[Bbox] | None:
    """For each axes, the largest box that leaves room for the labels of all the figures."""
    extents = []
    for figure in figures:
        engine = figure.get_layout_engine()
        if engine is None or figure.subfigs or plan(figure) != plan(figures[0]):
            return None
        engine.execute(mount(figure))
        extents.append([ax.get_position(original=True).get_points() for ax in figure.axes])
    corners = np.reshape(extents, (len(figures), -1, 2, 2))
    low, high = corners[:, :, 0].max(axis=0), corners[:, :, 1].min(axis=0)
    return [Bbox(points) for points in np.stack([low, high], 1)] if (low < high).all() else None


def clipped(figure: Figure) -> bool:
    """Whether the labels of a y axis, whose width no one can foresee, run off a drawn figure."""
    axes = (ax for ax in figure.axes if ax.axison)
    boxes = (ax.yaxis.get_tightbbox(CANVAS.get_renderer(), for_layout_only=True) for ax in axes)
    return any(box.x0 < 0 or box.x1 > figure.bbox.x1 for box in boxes if box)


def render_with_fixed_layout(
    draw: Callable[[Any], Figure], positions: Sequence[Any], *, thorough: bool = False
) -> list[Image.Image]:
    """A picture for each position, in a layout that suits the two ends or, if thorough, all."""
    places = range(len(positions))
    probes = {i: draw(positions[i]) for i in (places if thorough else {0, places[-1]})}
    boxes, model = shared_boxes([*probes.values()]), probes[0]
    pictures = []
    for i in places:
        figure = probes[i] if i in probes else draw(positions[i])
        if boxes and plan(figure) == plan(model):
            figure.set_layout_engine("none")
            for ax, box in zip(figure.axes, boxes):
                ax.set_position(box)
            for text, placed in zip(headings(figure), headings(model)):
                text.set_position(placed.get_position())
        pictures.append(expose(figure))
        if boxes and i not in probes and clipped(figure):
            return render_with_fixed_layout(draw, positions, thorough=True)
    return pictures
