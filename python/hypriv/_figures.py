"""Drawing the library's figures on Matplotlib's axes. Matplotlib is imported only to draw."""

from __future__ import annotations

from typing import Any, Mapping

import numpy as np

from ._inputs import is_from, refuse

_Data = Mapping[str, Any]

_MARKERS = "os^Dv<>p"  # Series differ in more than their colour.
_NEUTRAL = "0.2"
_NO_VALUE = "0.9"
_BAND_OPACITY = 0.16
_MOST_POINTS_WITH_LARGE_MARKERS = 30
_MOST_LETTERS_OF_LEVEL_TICKS = 48  # All the labels together, on a figure of the default width.
#: The inches of a new figure: its width, and its height as a margin and so much for each panel.
_WIDTH, _MARGIN, _PANEL = 6.4, 1.6, 2.8


def _matplotlib() -> Any:
    try:
        import matplotlib.colors
    except ImportError as error:
        raise ImportError("this needs Matplotlib, which hypriv does not install") from error
    return matplotlib


def is_axes(value: object) -> bool:
    return is_from(value, "matplotlib.axes", "Axes")


def _plain(text: str) -> str:
    """A label such as "$10 to $20" is no formula."""
    return text.replace("$", r"\$")


def _set_scale(axes: Any, side: str, scale: _Data) -> None:
    axes.set(**{f"{side}label": _plain(scale["label"])})
    if scale["log"]:
        axes.set(**{f"{side}scale": "log"})
    if len(scale["ticks"]):
        labels = [*map(_plain, scale["tick_labels"])]
        upright = side == "x" and len("".join(labels)) > _MOST_LETTERS_OF_LEVEL_TICKS
        axis = getattr(axes, f"{side}axis")
        axis.set_ticks(scale["ticks"], labels, rotation=90 if upright else 0)
        axis.set_ticks([], minor=True)
    if scale["low"] is not None or scale["high"] is not None:
        axes.set(**{f"{side}lim": (scale["low"], scale["high"])})


def _draw_band(axes: Any, trace: _Data, colour: str) -> None:
    x, low, high = trace["x"], trace["low"], trace["high"]
    if not np.isfinite(low).any():
        return
    if trace["style"] == "dots" or len(x) == 1:
        axes.vlines(x, low, high, color=colour, linewidth=1)
    else:
        axes.fill_between(x, low, high, color=colour, alpha=_BAND_OPACITY, linewidth=0)


def _draw_trace(axes: Any, trace: _Data) -> Any:
    series = int(trace["series"] or 0)
    colour = _NEUTRAL if trace["series"] is None else f"C{series}"
    x, y = trace["x"], trace["y"]
    size = 4 if len(x) <= _MOST_POINTS_WITH_LARGE_MARKERS else 2
    own = {"marker": _MARKERS[series % len(_MARKERS)], "markersize": size}
    styles: dict[str, dict[str, Any]] = {
        "line": own,
        "dots": {**own, "linestyle": ""},
        "bound": {"color": "black", "linestyle": "--", "linewidth": 1, "marker": "+"},
        "rings": {"linestyle": "", "marker": "o", "markersize": 9, "markerfacecolor": "none"},
        "marks": {"linestyle": "", "marker": "x"},
    }
    style = {"color": colour, "label": _plain(trace["label"]), **styles[trace["style"]]}
    if trace["style"] == "marks" and len(y) and np.isnan(y[0]):
        # They stand at the foot, each series at its own height, so that none hides another.
        y = np.full(len(x), 0.025 * (1 + series % 4))
        style["transform"] = axes.get_xaxis_transform()
    _draw_band(axes, trace, colour)
    return axes.plot(x, y, **style)[0]


def _add_legend(axes: Any, lines: list[Any]) -> None:
    """Matplotlib would leave out a label that starts with an underscore."""
    legend = axes.legend(lines, ["label"] * len(lines), fontsize="small")
    for text, line in zip(legend.get_texts(), lines):
        text.set_text(line.get_label())


def _colouring(scale: _Data, values: Any) -> tuple[Any, Any]:
    """The colour map, and the norm that places a value on it."""
    library = _matplotlib()
    colours = library.colormaps[library.rcParams["image.cmap"]]
    low, high = scale["low"], scale["high"]
    if len(scale["ticks"]):
        colours = library.colors.ListedColormap([f"C{n}" for n in range(len(scale["ticks"]))])
    if scale["log"]:
        positive = values[values > 0]
        norm = library.colors.LogNorm(low or positive.min(), high or positive.max())
    else:
        norm = library.colors.Normalize(low, high)
    return colours.with_extremes(bad=_NO_VALUE), norm


def _draw_map(axes: Any, tiles: _Data) -> None:
    across, up = (
        np.append(np.unique(tiles[start]), tiles[end].max())
        for start, end in (("left", "right"), ("bottom", "top"))
    )
    rows, columns = np.searchsorted(up, tiles["bottom"]), np.searchsorted(across, tiles["left"])
    scale, values = tiles["colour"], tiles["value"]
    colours, norm = _colouring(scale, values)
    # A logarithmic scale has no place for zero, which gets the lowest colour.
    shown = np.maximum(values, norm.vmin) if scale["log"] else values
    grid = np.full((len(up) - 1, len(across) - 1), np.nan)
    grid[rows, columns] = shown
    mesh = axes.pcolormesh(across, up, grid, cmap=colours, norm=norm)
    bar = axes.figure.colorbar(mesh, ax=axes, label=_plain(scale["label"]))
    if len(scale["ticks"]):
        bar.set_ticks(scale["ticks"], labels=[*map(_plain, scale["tick_labels"])])
    if not tiles["numbered"]:
        return
    middles = zip((tiles["left"] + tiles["right"]) / 2, (tiles["bottom"] + tiles["top"]) / 2)
    for (x, y), value, shade in zip(middles, values, mesh.to_rgba(shown)):
        is_light = np.dot(shade[:3], [0.299, 0.587, 0.114]) > 0.5  # The luma of ITU-R BT.601.
        axes.text(x, y, f"{value:.5g}" if value > 0.99 else f"{value:.3g}", fontsize="x-small",
                  color="black" if is_light else "white", ha="center", va="center")


def _axes_for(panels: int, given: Any) -> list[Any]:
    _matplotlib()
    if given is None:
        from matplotlib import pyplot

        size = (_WIDTH, _MARGIN + _PANEL * panels)
        figure = pyplot.figure(figsize=size, layout="constrained")
        return list(np.ravel(figure.subplots(panels, sharex=True)))
    axes = list(np.ravel(np.array(given, dtype=object)))
    if not axes or not all(map(is_axes, axes)):
        refuse("ax", given, "Matplotlib's Axes, or a list with one for each panel")
    return axes[:panels]


class Figure:
    """One of a campaign's figures, as `Campaign.figures` gives them.

    Attributes:
        name: that of its files in the report.
        title: what it shows, or which facet it is.
        caption: how to read it, and what it leaves out.
        panels: how many stand one above the other.
        data: its scales, traces and tiles, for any other plotter.
    """

    def __init__(self, data: _Data) -> None:
        self.data = data
        self.name: str = data["name"]
        self.title: str = data["title"]
        self.caption: str = data.get("caption", "")
        self.panels = len(data["panels"])

    def plot(self, ax: Any = None) -> Any:
        """Draws it with Matplotlib, in the current style, and returns the Axes.

        `ax` is an Axes, which gets the first panel, or a list with one for each. By default it is a
        new figure. Where several panels are drawn, the result is a list.
        """
        all_axes = _axes_for(self.panels, ax)
        keyed = False
        for axes, panel in zip(all_axes, self.data["panels"]):
            if panel["map"] is not None:
                _draw_map(axes, panel["map"])
            lines = [_draw_trace(axes, trace) for trace in panel["traces"]]
            labelled = [line for line, trace in zip(lines, panel["traces"]) if trace["label"]]
            _set_scale(axes, "x", self.data["x"])
            _set_scale(axes, "y", panel["y"])
            if not keyed and labelled:
                keyed = True
                _add_legend(axes, labelled)
        all_axes[0].set_title(_plain(self.title))
        if ax is None:
            for axes in all_axes[:-1]:
                axes.set_xlabel("")
        return all_axes[0] if len(all_axes) == 1 else all_axes

    def __repr__(self) -> str:
        return f"<Figure {self.name}: {self.title}>"
