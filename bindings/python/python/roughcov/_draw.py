"""Draws the library's panels in matplotlib."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np

from ._estimates import Estimates
from ._vectors import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_GREY = "0.45"
_LINES: dict[str, dict[str, Any]] = {
    "line": {},
    "thin": {"linewidth": 0.6},
    "dashed": {"linestyle": "--"},
    "dash_dotted": {"linestyle": "-."},
    "dotted": {"linestyle": ":"},
    "trace": {"marker": ".", "alpha": 0.35, "linewidth": 0.6, "ms": 3},
    "points": {"marker": "o", "linestyle": "", "ms": 4},
    "rings": {"marker": "o", "linestyle": "", "ms": 4, "mfc": "none"},
    "crosses": {"marker": "x", "linestyle": "", "ms": 6},
}
LOOKS = ("color", "linestyle", "linewidth")
_INKS_TAKEN: WeakKeyDictionary[Axes, int] = WeakKeyDictionary()
_SURFACES: dict[str, dict[str, Any]] = {
    "surface": {"cmap": "viridis"},
    "correlations": {"cmap": "RdBu_r", "vmin": -1, "vmax": 1},
}


class Painter:
    """For the panels of one fit, in its kind of time."""

    def __init__(self, fit: Estimates) -> None:
        self._fit = fit

    def show(self, panel: dict[str, Any], ax: Axes | None, style: Mapping[str, Any]) -> Axes:
        ax = pyplot().subplots(layout="constrained")[1] if ax is None else ax
        layers, is_first = each(panel["layers"]), not ax.has_data()
        inked = [it for it in (*layers, *each(panel["keys"])) if it["ink"] is not None]
        # Another fit on the same axes goes on to the next colours.
        for layer in inked:
            layer["ink"] += 0 if is_first else _INKS_TAKEN.get(ax, 0)
        first = min((layer["ink"] for layer in layers if layer["ink"] is not None), default=0)
        _INKS_TAKEN[ax] = max((layer["ink"] + 1 for layer in inked), default=0)
        for layer in layers:
            is_surface = layer["kind"] in _SURFACES
            x = self._times(layer["x"]) if panel["x_label"] is None else layer["x"]
            y = (
                self._times(layer["y"])
                if panel["y_label"] is None and not is_surface
                else layer["y"]
            )
            _draw(ax, layer, x, y, _look(layer, style, first))
        for key in each(panel["keys"]):
            if _literal(key["label"]) not in ax.get_legend_handles_labels()[1]:
                _draw(ax, key, self._times(np.empty(0)), np.empty(0), _look(key, style, first))
        for axis, label in ((ax.xaxis, panel["x_label"]), (ax.yaxis, panel["y_label"])):
            if label is None:
                own = self._time_axis(axis)
                label = panel["time_label"] or own
            axis.set_label_text(_literal(label))
        if len(panel["y_includes"]):
            ax.update_datalim([(0, y) for y in panel["y_includes"]], updatex=False)
            ax.autoscale_view()
        if panel["log_y"]:
            _set_log_axis(ax)
        # Another fit's rows would cover those of the first.
        if panel["counts"] and is_first:
            self._count(ax, panel, style)
        ax.set_title(textwrap.fill(_literal(panel["title"]), 40))
        if ax.get_legend_handles_labels()[0]:
            ax.legend(fontsize="small", loc="best")
        return ax

    def _count(self, ax: Axes, panel: dict[str, Any], style: Mapping[str, Any]) -> None:
        """Writes the rows of counts under the ticks, which then stay where they are."""
        (start, end), ticks = sorted(ax.get_xlim()), np.asarray(ax.get_xticks())
        ticks = ticks[(start <= ticks) & (ticks <= end)]
        ax.set_xticks(ticks)
        times = ticks - ax.convert_xunits(self._times(np.zeros(1)))  # type: ignore[no-untyped-call]
        size = pyplot().rcParams["font.size"]

        def write(text: str, x: float, line: int, x_as: str = "axes fraction", **look: Any) -> None:
            offset, place = (0, -size * (3.6 + 1.15 * line)), (x_as, "axes fraction")
            look |= {"textcoords": "offset points", "va": "top", "fontsize": "small"}
            ax.annotate(_literal(text), (x, 0), offset, xycoords=place, **look)

        write(panel["counts_heading"], 0, 0)
        for line, row in enumerate(each(panel["counts"]), 1):
            colour = _look(row, style, 0)["color"]
            write(f"{row['label'] or ''}  ", 0, line, ha="right", color=colour)
            counts = np.append(0, row["y"])[np.searchsorted(row["x"], times, "right")]
            for tick, count in zip(ticks, counts, strict=True):
                write(f"{count:.0f}", tick, line, "data", ha="center", color=colour)

    def _is_calendar(self) -> bool:
        read = self._fit._all["input"]
        return bool(read["dates"] and not read["from_first_visit"])

    def _times(self, times: Floats) -> Any:
        return (times * 86_400e3).astype("datetime64[ms]") if self._is_calendar() else times

    def _time_axis(self, axis: Any) -> str:
        """Sets the ticks of dates, and gives the label."""
        fit = self._fit
        read = fit._all["input"]
        name = read.get("time_label") or str(fit._labels.time_name)
        if self._is_calendar():
            from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

            zone = fit._labels.clock.zone
            locator = AutoDateLocator(zone, minticks=3, maxticks=7)  # type: ignore[no-untyped-call]
            axis.set_major_locator(locator)
            axis.set_major_formatter(ConciseDateFormatter(locator, zone))  # type: ignore[no-untyped-call]
        elif name == "time" or any(map(read.get, ("from_first_visit", "unit", "time_label"))):
            name = fit._all["time_label"]
        return name


def each(record: dict[str, Any] | None) -> list[dict[str, Any]]:
    return list((record or {}).values())


def _look(layer: dict[str, Any], style: Mapping[str, Any], first: int) -> dict[str, Any]:
    """The user's first colour goes to the panel's `first`, whichever group that is."""
    kind, ink = layer["kind"], layer["ink"]
    look = {"color": _GREY if ink is None else f"C{ink}", **_LINES.get(kind, {})}
    for name in LOOKS:
        given = style.get(name)
        if isinstance(given, list) and ink is not None:
            given = given[(ink - first) % len(given)] if given else None
        is_fixed = name == "linestyle" and name in look
        if ink is not None and given is not None and not is_fixed:
            look[name] = 0.4 * given if (kind, name) == ("thin", "linewidth") else given
    return look


def _set_log_axis(ax: Axes) -> None:
    from matplotlib.ticker import AutoLocator, FormatStrFormatter, LogLocator, NullLocator

    ax.set_yscale("log")
    span = ax.get_ylim()[1] / ax.get_ylim()[0]
    ax.yaxis.set_major_locator(
        AutoLocator() if span < 8 else LogLocator(subs=(1, 2, 5) if span < 1000 else (1,))
    )
    ax.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    ax.yaxis.set_minor_locator(NullLocator())


def _draw(ax: Axes, layer: dict[str, Any], x: Any, y: Any, look: dict[str, Any]) -> None:
    kind, label = layer["kind"], layer["label"] and _literal(layer["label"])
    colour = look["color"]
    if kind in _SURFACES:
        mesh = ax.pcolormesh(x, x, y.reshape(len(x), -1), rasterized=True, **_SURFACES[kind])
        ax.figure.colorbar(mesh, ax=ax)
    elif kind == "band":
        half = len(x) // 2
        ax.fill_between(
            x[:half], y[:half], y[half:][::-1], color=colour, alpha=0.2, lw=0, label=label
        )
    elif kind == "bars":
        ax.bar(x, y, color=colour, label=label)
        ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    elif kind == "cloud":
        ax.scatter(x, y, s=12, color=colour, alpha=0.6, linewidths=0, label=label)
    elif kind == "named":
        ax.plot(x, y, color=colour, **_LINES["points"])
        ax.annotate(label, (x[0], y[0]), (4, 3), textcoords="offset points", color=colour)
    else:
        ax.plot(x, y, label=label, **look)


def pyplot() -> Any:
    try:
        import matplotlib.pyplot
    except ImportError as error:
        raise ImportError(
            "plots need matplotlib: pip install matplotlib. Fit.report draws without it"
        ) from error
    return matplotlib.pyplot


def _literal(text: str) -> str:
    """Between dollar signs, matplotlib would read mathematics."""
    return text.replace("$", r"\$")
