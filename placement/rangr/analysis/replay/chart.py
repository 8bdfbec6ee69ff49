"""Draws a replayed day as a chart."""

from collections.abc import Callable, Sequence
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rangr.analysis.replay.day import Sample

_PANELS: dict[str, Callable[[Sample], float]] = {
    "Load (% of CPU)": lambda sample: sample.load_percent,
    "Profit": lambda sample: sample.profit,
    "Moved and dropped": lambda sample: sample.moved + sample.dropped,
    "OENs on": lambda sample: sample.active_oens,
    "UPF replicas": lambda sample: sample.upf_replicas,
}
_STYLES = {"scratch": ("from scratch", "#d95f02"), "stable": ("stable", "#1b6ca8")}


def draw_day(samples: Sequence[Sample], path: Path) -> None:
    figure = Figure(figsize=(9, 8), layout="constrained")
    panels = figure.subplots(len(_PANELS), sharex=True)
    for panel, (title, value) in zip(panels, _PANELS.items(), strict=True):
        for mode, (label, colour) in _STYLES.items():
            series = [sample for sample in samples if sample.mode == mode]
            hours = [sample.minute / 60 for sample in series]
            panel.step(hours, [*map(value, series)], where="post", label=label, color=colour, lw=1.2)
        panel.set_ylabel(title)
        panel.set_ylim(bottom=0)
        panel.yaxis.set_major_locator(MaxNLocator(4, integer=True))
        panel.grid(alpha=0.25)
    panels[1].legend(frameon=False, loc="upper left")
    panels[-1].set_xlabel("Hour")
    figure.savefig(path, dpi=100)
