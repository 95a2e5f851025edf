"""The figure of the comparison with the peers."""

from collections.abc import Collection
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_COLOURS = ("#000000", "#D55E00", "#E69F00", "#0072B2", "#56B4E9", "#009E73", "#CC79A7")


def draw(times: dict[str, dict[str, list[float]]], proving: Collection[str], path: Path) -> None:
    """One panel an arm, with each solver's distribution of times."""
    figure = Figure(figsize=(8, 0.9 + 1.9 * len(times)), layout="constrained")
    panels = figure.subplots(len(times), sharex=True, squeeze=False)[:, 0]
    colours = dict(zip(dict.fromkeys(name for arm in times.values() for name in arm), _COLOURS, strict=False))
    lines = {}
    for panel, (arm, solvers) in zip(panels, times.items(), strict=True):
        for name, seconds in solvers.items():
            style, width = "-" if name in proving else "--", 2.5 if name == "ik7" else 1.5
            lines[name] = panel.ecdf(np.array(seconds), color=colours[name], linestyle=style, linewidth=width)
        panel.set(xscale="log", ylabel="Poses")
        panel.set_title(arm, loc="left")
        panel.yaxis.set_major_formatter(PercentFormatter(1))
        panel.grid(alpha=0.3)
    panels[-1].set_xlabel("Seconds a pose (dashed: no proof)")
    figure.legend(list(lines.values()), list(lines), loc="outside right upper", frameon=False)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "ik7"}):
        figure.savefig(path, metadata={"Date": None})
