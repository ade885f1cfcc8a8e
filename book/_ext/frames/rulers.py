"""Measure and draw an axis once, and reuse that in every later frame in which it looks the same.

Making and setting ticks and labels is half of a frame's time, and few of them move with a slider.
"""

from collections.abc import Iterable
from functools import lru_cache, partial
from typing import Any

import numpy as np
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.text import Text
from matplotlib.transforms import Bbox
from PIL import Image

# Both are kept by an axis's `looks`. A layer is a picture with the place of its corner.
EXTENTS: dict[str, Bbox | None] = {}
LAYERS: dict[str, tuple[int, int, np.ndarray]] = {}
spare_renderer = lru_cache(1)(RendererAgg)  # which remembers the maths that it has set


def lettering(texts: Iterable[Text]) -> list[Any]:
    """The texts' styles, or their one style if they share it, however many they are."""
    styles = [
        (
            (hash(text.get_fontproperties()), text.get_color(), text.get_visible()),
            (text.get_rotation(), text.get_horizontalalignment(), text.get_verticalalignment()),
        )
        for text in texts
    ]
    return styles[:1] if styles.count(styles[0]) == len(styles) else styles


def looks(axis: Any) -> str:
    """What decides an axis's pixels, found without making its ticks, which is the slow part."""
    ax, major, minor = axis.axes, axis.get_majorticklocs(), axis.get_minorticklocs()
    made = axis.majorTicks, axis.minorTicks  # a drawing function may have styled these
    return repr(
        [
            (
                axis.axis_name,
                ax.bbox.bounds,
                [spine.get_position() for spine in ax.spines.values()],
            ),
            axis.get_transform().transform([*axis.get_view_interval(), *major, *minor]).tolist(),
            axis.get_major_formatter().format_ticks(major),
            axis.get_major_formatter().get_offset(),
            axis.get_minor_formatter().format_ticks(minor),
            [axis.get_tick_params(which) for which in ("major", "minor")],
            (axis.get_label_text(), axis.get_label_position(), axis.labelpad),
            lettering([axis.label]),
            [lettering(tick.label1 for tick in ticks) for ticks in made],
        ]
    )


def measure(axis: Axis, *arguments: Any, **options: Any) -> Bbox | None:
    key = looks(axis) + repr(options)
    # Measuring also places a factor such as 1e6, which a title then avoids.
    if key not in EXTENTS or axis.get_major_formatter().get_offset():
        EXTENTS[key] = Axis.get_tightbbox(axis, *arguments, **options)
    return EXTENTS[key]


def draw(axis: Axis, renderer: Any) -> None:
    if (key := looks(axis)) not in LAYERS:
        spare = spare_renderer(renderer.width, renderer.height, renderer.dpi)
        spare.clear()
        Axis.draw(axis, spare)
        layer = Image.fromarray(np.asarray(spare.buffer_rgba()))
        left, _, _, bottom = box = layer.getbbox() or (0, 0, 1, 1)
        LAYERS[key] = left, layer.height - bottom, np.array(layer.crop(box))[::-1]
    renderer.draw_image(renderer.new_gc(), *LAYERS[key])


def lend(figure: Any) -> None:
    """Have a figure use what is remembered, for each axis of which `looks` tells everything."""
    for ax in figure.axes:
        if ax.name == "rectilinear" and not hasattr(ax, "_colorbar"):
            for axis in filter(Axis.get_visible, (ax.xaxis, ax.yaxis)):
                axis.draw, axis.get_tightbbox = partial(draw, axis), partial(measure, axis)


def forget() -> None:
    EXTENTS.clear()
    LAYERS.clear()
