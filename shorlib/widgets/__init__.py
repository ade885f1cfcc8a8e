"""Sliders for a figure: a chapter writes the function that draws, and `explore` does the rest."""

# _controls: the values on offer. interface: the picture at each. _explorer: both as ipywidgets,
# and _asleep: what is left of those without a kernel.
from ._controls import Slider
from ._explorer import Explorer, explore

__all__ = ["Explorer", "Slider", "explore"]
