"""The usual figures, in matplotlib. The library says what each shows, and this only draws."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from . import _lib
from ._calls import caller, encode
from ._estimates import Estimates
from ._vectors import Floats, is_sequence, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_GREY = "0.45"
_LINES: dict[str, dict[str, Any]] = {
    "line": {},
    "thin": {"lw": 0.6},
    "dashed": {"ls": "--"},
    "dash_dotted": {"ls": "-."},
    "dotted": {"ls": ":"},
    "trace": {"marker": ".", "alpha": 0.35, "lw": 0.6, "ms": 3},
    "points": {"marker": "o", "ls": "", "ms": 4},
    "rings": {"marker": "o", "ls": "", "ms": 4, "mfc": "none"},
    "crosses": {"marker": "x", "ls": "", "ms": 6},
}
_SURFACES: dict[str, dict[str, Any]] = {
    "surface": {"cmap": "viridis"},
    "correlations": {"cmap": "RdBu_r", "vmin": -1, "vmax": 1},
}


class Plots:
    """The figures of a fit. Each draws on `ax`, or in a new figure, and returns the axes."""

    def __init__(self, fit: Estimates) -> None:
        self._fit = fit

    def __call__(self) -> Figure:
        """An overview: the data, variance, covariance, eigenvalues, eigenfunctions and scores."""
        last = "scores" if self._fit.components and len(self._fit._labels.ids) else "correlation"
        return self._page("observations", "variance", "covariance", "scree", "eigenfunctions", last)

    def checks(self) -> Figure:
        """The model's mean, variance and variogram beside the data's, and normalised residuals."""
        return self._page("mean_check", "variance_check", "variogram", "normalised", "quantiles")

    def dropout(self, *, ax: Axes | None = None) -> Axes:
        """How many subjects remain, if they leave early."""
        return self._panel("dropout", ax)

    def curves(self, *, ax: Axes | None = None) -> Axes:
        """The mean and its band, over the observations of a sample of the subjects."""
        return self._panel("observations", ax)

    def mean(self, *, ax: Axes | None = None) -> Axes:
        """The mean, with its pointwise intervals and its simultaneous band."""
        return self._panel("mean", ax)

    def variance(self, *, ax: Axes | None = None) -> Axes:
        """The variance of the curves, with its intervals and its smooth and rough parts."""
        return self._panel("variance", ax)

    def diffusion(self, *, ax: Axes | None = None) -> Axes:
        """The diffusion, which is zero for smooth paths. Only the likelihood has one."""
        return self._panel("diffusion", ax)

    def noise(self, *, ax: Axes | None = None) -> Axes:
        """The standard deviation of the measurement noise."""
        return self._panel("noise", ax)

    def covariance(self, *, ax: Axes | None = None) -> Axes:
        """The covariance as a heat map."""
        return self._panel("covariance", ax)

    def correlation(self, *, ax: Axes | None = None) -> Axes:
        """The correlation as a heat map."""
        return self._panel("correlation", ax)

    def scree(self, *, ax: Axes | None = None) -> Axes:
        """The share of the variance that each component explains."""
        return self._panel("scree", ax)

    def eigenfunctions(self, count: int | None = None, *, ax: Axes | None = None) -> Axes:
        """The first `count` eigenfunctions with their bands; by default the leading ones."""
        first = None if count is None else range(len(self._fit.variance_explained))[:count]
        return self._panel("eigenfunctions", ax, components=first)

    def mode(self, component: int = 0, *, ax: Axes | None = None) -> Axes:
        """The mean, two standard deviations either way along a component, counted from 0."""
        positive = len(self._fit.variance_explained)
        if not 0 <= component < positive:
            raise IndexError(f"there are {positive} components, counted from 0, so no {component}")
        return self._panel("modes", ax, components=component)

    def scores(self, x: int = 0, y: int = 1, *, ax: Axes | None = None) -> Axes:
        """The scores on two components, counted from 0, with outlying subjects named.

        A fit with one component gets its scores in order.
        """
        kept = self._fit.components
        chosen = [0] if (kept, x, y) == (1, 0, 1) else [x, y]
        if not all(0 <= component < kept for component in chosen):
            raise IndexError(f"the fit has scores on {kept} components, counted from 0")
        return self._panel("scores", ax, components=chosen)

    def subjects(self, ids: Any, *, ax: Axes | None = None) -> Axes:
        """The observations and predicted curve of one fitted subject, or of each in a list."""
        known, texts = plain(self._fit._labels.ids).tolist(), _lib.ids(self._fit._analysis)
        wanted = list(ids) if is_sequence(ids) and not isinstance(ids, tuple) else [ids]
        if unknown := [one for one in wanted if one not in known]:
            raise KeyError(f"the fit has no subject {unknown[0]!r}")
        return self._panel("curves", ax, subjects=[texts[known.index(one)] for one in wanted])

    def _page(self, *names: str) -> Figure:
        panels = [self._content(name) for name in names]
        figure: Figure = _pyplot().figure(figsize=(13, 7.5), layout="constrained")
        axes = [figure.add_subplot(2, 3, place + 1) for place in range(len(panels))]
        for panel, ax in zip(panels, axes, strict=True):
            self._show(panel, ax)
        return figure

    def _panel(self, name: str, ax: Axes | None, **chosen: Any) -> Axes:
        return self._show(self._content(name, **chosen), ax)

    def _content(self, name: str, **chosen: Any) -> dict[str, Any]:
        with caller(self._fit._threads) as calling:
            return _lib.panel(self._fit._analysis, encode({"name": name, **chosen}), calling)

    def _show(self, panel: dict[str, Any], ax: Axes | None) -> Axes:
        ax = _pyplot().subplots(layout="constrained")[1] if ax is None else ax
        for layer in (panel["layers"] or {}).values():
            is_surface = layer["kind"] in _SURFACES
            x = self._times(layer["x"]) if panel["x_label"] is None else layer["x"]
            y = (
                self._times(layer["y"])
                if panel["y_label"] is None and not is_surface
                else layer["y"]
            )
            _draw(ax, layer, x, y)
        for axis, label in ((ax.xaxis, panel["x_label"]), (ax.yaxis, panel["y_label"])):
            axis.set_label_text(_literal(self._time_axis(axis) if label is None else label))
        if panel["from_zero"]:
            ax.update_datalim([(0, 0)], updatex=False)
            ax.autoscale_view()
        ax.set_title(_literal(panel["title"]))
        if ax.get_legend_handles_labels()[0]:
            ax.legend(fontsize="small", loc="best")
        return ax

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

            locator = AutoDateLocator(minticks=3, maxticks=7)  # type: ignore[no-untyped-call]
            axis.set_major_locator(locator)
            axis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
        elif name == "time" or any(map(read.get, ("from_first_visit", "unit", "time_label"))):
            name = fit._all["time_label"]
        return name


def _draw(ax: Axes, layer: dict[str, Any], x: Any, y: Any) -> None:
    kind, label = layer["kind"], layer["label"] and _literal(layer["label"])
    colour = _GREY if layer["ink"] is None else f"C{layer['ink']}"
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
        ax.plot(x, y, color=colour, label=label, **_LINES[kind])


def _pyplot() -> Any:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(
            "plots need matplotlib: pip install matplotlib. Fit.report draws without it"
        ) from error
    return pyplot


def _literal(text: str) -> str:
    """Between dollar signs, matplotlib would read mathematics."""
    return text.replace("$", r"\$")
