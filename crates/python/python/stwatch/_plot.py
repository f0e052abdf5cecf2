"""A result as a figure of matplotlib."""

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from ._tables import Row, Table, rows

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# From the palette of Okabe and Ito, which colour-blind readers can tell apart.
_COLOURS = {
    "ischemic": "#d55e00",
    "rate-related": "#0072b2",
    "unclassified": "#e69f00",
    "axis-shift": "#009e73",
    "conduction-change": "#cc79a7",
    "lead-change": "#000000",
    "drift": "#56b4e9",
}
_OTHER_COLOUR = "#999999"
# A smaller range would make the noise of a quiet lead look like episodes.
_LEAST_RANGE_UV = 300.0
_HOURS_FROM_S = 3 * 3600


def overview(
    name: str, summary: dict[str, Any], trend: Table, episodes: Table, events: Table
) -> "Figure":
    """A panel for each lead, and one for the heart rate."""
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plotting needs matplotlib: pip install matplotlib") from error
    leads = summary["leads"]
    unit, unit_s = ("h", 3600) if summary["duration_s"] > _HOURS_FROM_S else ("min", 60)
    size = (10, 2.2 + 1.8 * len(leads))
    figure, panels = pyplot.subplots(
        len(leads) + 1,
        sharex=True,
        figsize=size,
        layout="constrained",
        height_ratios=[2] * len(leads) + [1],
    )
    for panel, lead in zip(panels, leads, strict=False):
        own = {column: values[trend["lead"] == lead["lead"]] for column, values in trend.items()}
        _draw_levels(panel, own, unit_s)
        for table, is_event in [(episodes, False), (events, True)]:
            for row in rows(table, "the result"):
                if row.get("lead", lead["lead"]) == lead["lead"]:
                    _draw_span(panel, row, unit_s, is_event)
        panel.set_ylabel(f"{lead['lead']} {lead['name']}, µV", parse_math=False)
    panels[-1].plot(own["time_s"] / unit_s, own["heart_rate_bpm"], color="#333333", linewidth=0.8)
    panels[-1].set(xlabel=f"Time, {unit}", ylabel="Beats/min")
    panels[-1].set_xlim(0, summary["duration_s"] / unit_s)
    marks = {
        label: mark
        for panel in panels
        for mark, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    panels[0].legend(
        marks.values(), marks, loc="lower left", bbox_to_anchor=(0, 1), ncols=6, frameon=False
    )
    title = textwrap.fill(f"{name}: {summary['statement']}", 120)
    figure.suptitle(title, fontsize="medium", parse_math=False)
    return figure


def _draw_levels(panel: "Axes", trend: Table, unit_s: float) -> None:
    time = trend["time_s"] / unit_s
    panel.plot(time, trend["st_level_uv"], color="#333333", linewidth=0.8, label="ST level")
    panel.plot(time, trend["st_reference_uv"], "--", color="#777777", label="reference")
    low_uv, high_uv = panel.get_ylim()
    margin_uv = np.maximum(_LEAST_RANGE_UV - (high_uv - low_uv), 0) / 2
    panel.set_ylim(low_uv - margin_uv, high_uv + margin_uv)


def _draw_span(panel: "Axes", row: Row, unit_s: float, is_event: bool) -> None:
    """An episode is a tint, and an event a bar below. The edge keeps a brief one in view."""
    panel.axvspan(
        row["start_s"] / unit_s,
        row["end_s"] / unit_s,
        ymax=0.06 if is_event else 1,
        color=_COLOURS.get(row["kind"], _OTHER_COLOUR),
        alpha=1 if is_event else 0.25,
        linewidth=2 if is_event else 0.5,
        label=row["kind"],
    )
