"""A study's metric as a table or a figure for a paper."""

from __future__ import annotations

import csv
import html
import io
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MARKERS: dict[str, Any] = {"circle": "o", "triangle": "^", "square": "s", "diamond": "D"}
_MARKERS |= {"cross": "x", "plus": "+", "asterisk": (6, 2, 0), "circle open": "o"}


class StudyTable:
    """One metric's means, with Monte Carlo standard errors in brackets.

    Each ``to_`` method returns the text, and writes it to `file` if one is given. `note` says what
    the figures and marks are, for a caption.
    """

    def __init__(self, texts: dict[str, str]) -> None:
        self._texts, self.note = texts, texts["note"]

    def to_latex(self, file: str | os.PathLike[str] | None = None) -> str:
        """A ``tabular`` that needs the package booktabs. The best method is bold."""
        return self._text("latex", file)

    def to_markdown(self, file: str | os.PathLike[str] | None = None) -> str:
        """A pipe table, and the note."""
        return self._text("markdown", file)

    def to_csv(self, file: str | os.PathLike[str] | None = None) -> str:
        """The best method has a star."""
        return self._text("csv", file)

    def _text(self, markup: str, file: str | os.PathLike[str] | None) -> str:
        if file is not None:
            Path(file).expanduser().write_text(self._texts[markup], encoding="utf-8")
        return self._texts[markup]

    def __repr__(self) -> str:
        return self._texts["markdown"]

    def _repr_html_(self) -> str:
        def row(tag: str, cells: list[str]) -> str:
            return f"<tr>{''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in cells)}</tr>"

        header, *rows = csv.reader(io.StringIO(self._texts["csv"]))
        body = "".join(row("td", cells) for cells in rows)
        return f"<table>{row('th', header)}{body}</table><p>{html.escape(self.note)}</p>"


def draw(plot: dict[str, Any]) -> Figure:
    """What the library has laid out."""
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("a figure needs matplotlib; or give `file` to write one") from error

    def text(words: str) -> str:
        return words.replace("$", r"\$")

    panels, columns = plot["panels"], plot["columns"]
    figure, grid = pyplot.subplots(
        -(-len(panels) // columns),
        columns,
        figsize=tuple(plot["size"]),
        sharex=True,
        sharey=True,
        squeeze=False,
        layout="constrained",
    )
    for axes in grid.flat[len(panels) :]:
        axes.remove()
    keys = {}
    for panel, (axes, title) in enumerate(zip(grid.flat, panels, strict=False)):
        if plot["reference"] is not None:
            axes.axhline(plot["reference"], color="0.35", linewidth=0.5)
        for line, name in enumerate(plot["lines"]):
            here = (plot["panel"] == panel) & (plot["line"] == line)
            x, lower, mean, upper = (plot[key][here] for key in ("x", "lower", "mean", "upper"))
            dashes, marker = tuple(map(int, plot["dashes"][line])), plot["markers"][line]
            keys[text(name)] = axes.errorbar(
                x,
                mean,
                [mean - lower, upper - mean],
                color=plot["colours"][line],
                marker=_MARKERS[marker],
                fillstyle="none" if marker.endswith("open") else "full",
                markersize=3.5,
                linestyle=((0, dashes) if dashes else "solid") if plot["is_joined"] else "none",
                linewidth=1,
                elinewidth=0.6,
                capsize=1.5,
                label=text(name),
            )[0]
        axes.set_title(text(title), fontsize=8)
        axes.set(xlim=tuple(plot["limits"]), yscale="log" if plot["is_log"] else "linear")
        axes.set_xticks(plot["ticks"], [text(label) for label in plot["tick_labels"]])
        axes.tick_params(labelsize=8, labelbottom=panel + columns >= len(panels))
        axes.grid(axis="y", color="0.92")
    figure.supxlabel(text(plot["labels"][0]), fontsize=9)
    figure.supylabel(text(plot["labels"][1]), fontsize=9)
    across = int(plot["size"][0] / (0.7 + 0.065 * max(map(len, keys)))) or 1
    figure.legend(
        keys.values(),
        keys,
        loc="outside upper center",
        ncols=-(-len(keys) // -(-len(keys) // across)),
        fontsize=8,
        frameon=False,
        handlelength=3.5,
    )
    return figure
