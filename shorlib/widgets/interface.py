"""An explorer without its widgets: all that the book's build uses to draw pictures in advance.

The build starts from `Explorer.drawing`. These names change with it, and are not public.
"""

import io
from collections.abc import Callable
from dataclasses import dataclass

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from .. import _checks
from .._checks import full_depth
from ._controls import Controls, Position, text

__all__ = ["DPI", "Controls", "Drawing", "Position", "full_depth", "text"]

DPI = 150


@dataclass(frozen=True)
class Drawing:
    """A drawing function with its controls, and the other arguments of `explore`."""

    draw: Callable[..., Figure | str]
    alt: str
    controls: Controls
    instances: list[tuple[int, int]] | None

    def figure(self, position: Position) -> Figure | str:
        """The figure at a position, or the sentence that stands in its place."""
        already_open = set(plt.get_fignums())
        try:
            figure = self.draw(**{name: position[name] for name in self.controls.names})
        finally:
            # A notebook would show, and never free, the figures that pyplot holds.
            for number in set(plt.get_fignums()) - already_open:
                plt.close(number)
        if not isinstance(figure, Figure | str):
            raise TypeError(f"draw returned {_checks.show(figure)}. Return the Figure.")
        return figure

    def picture(self, position: Position, dpi: int = DPI) -> bytes | str:
        """The figure as a PNG, or the sentence."""
        if isinstance(figure := self.figure(position), str):
            return figure
        file = io.BytesIO()
        figure.savefig(file, format="png", dpi=dpi, facecolor="white")
        return file.getvalue()
