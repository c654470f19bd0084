"""The usual figures. The library says what each shows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypedDict

from . import _lib
from ._calls import caller, encode, warn
from ._draw import LOOKS, Painter, each, pyplot
from ._estimates import Estimates
from ._vectors import is_sequence, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from typing_extensions import Unpack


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
        return Painter(self._fit).show(panels[0], ax, style)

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
        figure: Figure = pyplot().figure(figsize=size, layout="constrained")
        axes = [figure.add_subplot(rows, columns, place + 1) for place in range(len(panels))]
        for panel, ax in zip(panels, axes, strict=True):
            Painter(self._fit).show(panel, ax, style)
        return figure

    def _panel(self, name: str, ax: Axes | None, style: Style, **chosen: Any) -> Axes:
        return Painter(self._fit).show(self._content(name, style, **chosen)[0], ax, style)

    def _content(self, name: str, style: Style, **chosen: Any) -> list[dict[str, Any]]:
        if unknown := [key for key in style if key not in Style.__annotations__]:
            known = ", ".join(Style.__annotations__)
            raise TypeError(f"a figure has no argument {unknown[0]!r}; each takes {known}")
        chosen |= {key: value for key, value in style.items() if key not in LOOKS}
        with caller(self._fit._threads) as calling:
            panels = _lib.panel(self._fit._analysis, encode({"name": name, **chosen}), calling)
        warn(warning for panel in each(panels) for warning in panel["warnings"])
        return each(panels)
