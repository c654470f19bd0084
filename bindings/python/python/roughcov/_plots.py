"""The usual figures, in matplotlib. The library says what each shows, and this only draws."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypedDict
from weakref import WeakKeyDictionary

import numpy as np

from . import _lib
from ._calls import caller, encode, warn
from ._estimates import Estimates
from ._vectors import Floats, is_sequence, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from typing_extensions import Unpack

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
_LOOKS = ("color", "linestyle", "linewidth")
_INKS_TAKEN: WeakKeyDictionary[Axes, int] = WeakKeyDictionary()
_SURFACES: dict[str, dict[str, Any]] = {
    "surface": {"cmap": "viridis"},
    "correlations": {"cmap": "RdBu_r", "vmin": -1, "vmax": 1},
}


class Style(TypedDict, total=False):
    """What every figure takes.

    Attributes
    ----------
    color, linestyle, linewidth
        As in matplotlib. A list has an entry for each group, subject or component.
    label
        What the legend calls this fit, when several share their axes.
    labels
        What to call the columns, as in ``{"week": "Weeks on study"}``.
    back_transform
        After a transform, draws on the data's own scale: means as medians, and differences of
        logarithms as ratios. Variances and components stay on the scale of the fit.
    followed
        Whether the numbers of subjects followed stand under the mean or the groups. By default they
        do for groups, and if subjects leave early, unless there is a `label`.
    """

    color: Any
    linestyle: str | list[str]
    linewidth: float | list[float]
    label: str
    labels: Mapping[str, str]
    back_transform: bool
    followed: bool


class Plots:
    """The figures of a fit. Each draws on `ax`, or in a new figure, and returns the axes.

    All take `color`, `linestyle`, `linewidth`, `label`, `labels`, `back_transform` and `followed`.
    """

    def __init__(self, fit: Estimates) -> None:
        self._fit = fit

    def __call__(self, **style: Unpack[Style]) -> Figure:
        """An overview: the data, variance, covariance, eigenvalues, eigenfunctions and scores.

        For a fit with covariates, it is each group's mean and the effects.
        """
        if self._fit._all["effects"]:
            return self._page(["covariates"], style)
        last = "scores" if self._fit.components and len(self._fit._labels.ids) else "correlation"
        names = ["observations", "variance", "covariance", "scree", "eigenfunctions", last]
        return self._page(names, style)

    def checks(self, **style: Unpack[Style]) -> Figure:
        """The model's mean, variance and variogram beside the data's, and normalised residuals."""
        return self._page(["checks"], style)

    def effects(self, term: str | None = None, **style: Unpack[Style]) -> Figure:
        """A panel for each coefficient of a term; by default, of those crossed with time."""
        return self._page(["effects"], style, term=term)

    def effect(
        self, term: str | None = None, *, ax: Axes | None = None, **style: Unpack[Style]
    ) -> Axes:
        """One coefficient, such as ``"age"`` or ``"arm[treated]"``; by default the first."""
        panels = self._content("effects", style, term=term)
        if term is not None and len(panels) > 1:
            names = ", ".join(self._fit._all["effects"])
            raise ValueError(f"{term} has several coefficients; name one among {names}")
        return self._show(panels[0], ax, style)

    def groups(
        self, term: str | None = None, *, ax: Axes | None = None, **style: Unpack[Style]
    ) -> Axes:
        """The mean of each level of a factor; by default, of the first crossed with time."""
        return self._panel("groups", ax, style, term=term)

    def centiles(
        self,
        centiles: Sequence[float] | None = None,
        *,
        ax: Axes | None = None,
        **style: Unpack[Style],
    ) -> Axes:
        """A reference chart over the observations; by default of 3%, 50% and 97%."""
        return self._panel("centiles", ax, style, centiles=centiles)

    def centiles_by(
        self, by: str, centiles: Sequence[float] | None = None, **style: Unpack[Style]
    ) -> Figure:
        """The same, with a panel for each level of a factor."""
        return self._page(["centiles"], style, centiles=centiles, by=by)

    def variance_by(self, *, ax: Axes | None = None, **style: Unpack[Style]) -> Axes:
        """The variance of each level, for a fit with `variance_by`."""
        return self._panel("variance_by", ax, style)

    def noise_by(self, *, ax: Axes | None = None, **style: Unpack[Style]) -> Axes:
        """The noise of each level, for a fit with `variance_by`."""
        return self._panel("noise_by", ax, style)

    def design(self, *, ax: Axes | None = None, **style: Unpack[Style]) -> Axes:
        """The pairs of times at which one subject was seen."""
        return self._panel("design", ax, style)

    def residuals(self, *, ax: Axes | None = None, **style: Unpack[Style]) -> Axes:
        """The observations less their subject's predicted curve, against time."""
        return self._panel("residuals", ax, style)

    def dropout(self, *, ax: Axes | None = None, **style: Unpack[Style]) -> Axes:
        """How many subjects remain, if they leave early."""
        return self._panel("dropout", ax, style)

    def curves(self, *, ax: Axes | None = None, **style: Unpack[Style]) -> Axes:
        """The mean and its band, over the observations of a sample of the subjects."""
        return self._panel("observations", ax, style)

    def mean(self, *, ax: Axes | None = None, **style: Unpack[Style]) -> Axes:
        """The mean, with its pointwise intervals and its simultaneous band."""
        return self._panel("mean", ax, style)

    def variance(self, *, ax: Axes | None = None, **style: Unpack[Style]) -> Axes:
        """The variance of the curves, with its intervals and its smooth and rough parts."""
        return self._panel("variance", ax, style)

    def diffusion(self, *, ax: Axes | None = None, **style: Unpack[Style]) -> Axes:
        """The diffusion, which is zero for smooth paths. The square has none."""
        return self._panel("diffusion", ax, style)

    def drift(self, *, ax: Axes | None = None, **style: Unpack[Style]) -> Axes:
        """The drift, which is negative where subjects are drawn back to the mean."""
        return self._panel("drift", ax, style)

    def noise(self, *, ax: Axes | None = None, **style: Unpack[Style]) -> Axes:
        """The standard deviation of the measurement noise."""
        return self._panel("noise", ax, style)

    def covariance(self, *, ax: Axes | None = None, **style: Unpack[Style]) -> Axes:
        """The covariance as a heat map."""
        return self._panel("covariance", ax, style)

    def correlation(self, *, ax: Axes | None = None, **style: Unpack[Style]) -> Axes:
        """The correlation as a heat map."""
        return self._panel("correlation", ax, style)

    def scree(self, *, ax: Axes | None = None, **style: Unpack[Style]) -> Axes:
        """The share of the variance that each component explains."""
        return self._panel("scree", ax, style)

    def eigenfunctions(
        self, count: int | None = None, *, ax: Axes | None = None, **style: Unpack[Style]
    ) -> Axes:
        """The first `count` eigenfunctions with their bands; by default the leading ones."""
        first = None if count is None else range(len(self._fit.variance_explained))[:count]
        return self._panel("eigenfunctions", ax, style, components=first)

    def mode(self, component: int = 0, *, ax: Axes | None = None, **style: Unpack[Style]) -> Axes:
        """The mean, two standard deviations either way along a component, counted from 0."""
        positive = len(self._fit.variance_explained)
        if not 0 <= component < positive:
            raise IndexError(f"there are {positive} components, counted from 0, so no {component}")
        return self._panel("modes", ax, style, components=component)

    def scores(
        self, x: int = 0, y: int = 1, *, ax: Axes | None = None, **style: Unpack[Style]
    ) -> Axes:
        """The scores on two components, counted from 0, with outlying subjects named.

        A fit with one component gets its scores in order.
        """
        kept = self._fit.components
        chosen = [0] if (kept, x, y) == (1, 0, 1) else [x, y]
        if not all(0 <= component < kept for component in chosen):
            raise IndexError(f"the fit has scores on {kept} components, counted from 0")
        return self._panel("scores", ax, style, components=chosen)

    def subjects(self, ids: Any, *, ax: Axes | None = None, **style: Unpack[Style]) -> Axes:
        """The observations and predicted curve of one fitted subject, or of each in a list."""
        known, texts = plain(self._fit._labels.ids).tolist(), _lib.ids(self._fit._analysis)
        wanted = list(ids) if is_sequence(ids) and not isinstance(ids, tuple) else [ids]
        if unknown := [one for one in wanted if one not in known]:
            raise KeyError(f"the fit has no subject {unknown[0]!r}")
        return self._panel(
            "curves", ax, style, subjects=[texts[known.index(one)] for one in wanted]
        )

    def _page(self, names: Sequence[str], style: Style, **chosen: Any) -> Figure:
        panels = [panel for name in names for panel in self._content(name, style, **chosen)]
        columns = 2 if len(panels) == 4 else min(len(panels), 3)
        rows = -(-len(panels) // columns)
        size = (1 + 4 * columns, 0.5 + 3.5 * rows)
        figure: Figure = _pyplot().figure(figsize=size, layout="constrained")
        axes = [figure.add_subplot(rows, columns, place + 1) for place in range(len(panels))]
        for panel, ax in zip(panels, axes, strict=True):
            self._show(panel, ax, style)
        return figure

    def _panel(self, name: str, ax: Axes | None, style: Style, **chosen: Any) -> Axes:
        return self._show(self._content(name, style, **chosen)[0], ax, style)

    def _content(self, name: str, style: Style, **chosen: Any) -> list[dict[str, Any]]:
        if unknown := [key for key in style if key not in Style.__annotations__]:
            known = ", ".join(Style.__annotations__)
            raise TypeError(f"a figure has no argument {unknown[0]!r}; each takes {known}")
        chosen |= {key: value for key, value in style.items() if key not in _LOOKS}
        with caller(self._fit._threads) as calling:
            panels = _lib.panel(self._fit._analysis, encode({"name": name, **chosen}), calling)
        warn(warning for panel in _each(panels) for warning in panel["warnings"])
        return _each(panels)

    def _show(self, panel: dict[str, Any], ax: Axes | None, style: Style) -> Axes:
        ax = _pyplot().subplots(layout="constrained")[1] if ax is None else ax
        layers, is_first = _each(panel["layers"]), not ax.has_data()
        inked = [it for it in (*layers, *_each(panel["keys"])) if it["ink"] is not None]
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
        for key in _each(panel["keys"]):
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

    def _count(self, ax: Axes, panel: dict[str, Any], style: Style) -> None:
        """Writes the rows of counts under the ticks, which then stay where they are."""
        (start, end), ticks = sorted(ax.get_xlim()), np.asarray(ax.get_xticks())
        ticks = ticks[(start <= ticks) & (ticks <= end)]
        ax.set_xticks(ticks)
        times = ticks - ax.convert_xunits(self._times(np.zeros(1)))  # type: ignore[no-untyped-call]
        size = _pyplot().rcParams["font.size"]

        def write(text: str, x: float, line: int, x_as: str = "axes fraction", **look: Any) -> None:
            offset, place = (0, -size * (3.6 + 1.15 * line)), (x_as, "axes fraction")
            look |= {"textcoords": "offset points", "va": "top", "fontsize": "small"}
            ax.annotate(_literal(text), (x, 0), offset, xycoords=place, **look)

        write(panel["counts_heading"], 0, 0)
        for line, row in enumerate(_each(panel["counts"]), 1):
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

            locator = AutoDateLocator(minticks=3, maxticks=7)  # type: ignore[no-untyped-call]
            axis.set_major_locator(locator)
            axis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
        elif name == "time" or any(map(read.get, ("from_first_visit", "unit", "time_label"))):
            name = fit._all["time_label"]
        return name


def _each(record: dict[str, Any] | None) -> list[dict[str, Any]]:
    return list((record or {}).values())


def _look(layer: dict[str, Any], style: Mapping[str, Any], first: int) -> dict[str, Any]:
    """The user's first colour goes to the panel's `first`, whichever group that is."""
    kind, ink = layer["kind"], layer["ink"]
    look = {"color": _GREY if ink is None else f"C{ink}", **_LINES.get(kind, {})}
    for name in _LOOKS:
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
