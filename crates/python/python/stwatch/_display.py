"""A result in a notebook."""

from html import escape
from typing import Any

_MOST_ROWS = 10


def html(name: str, summary: dict[str, Any]) -> str:
    """The statement, the warnings and the first episodes."""
    statement, episodes = summary["statement"], summary["episodes"]
    parts = [f"<p><b>{_text(name)}</b>: {_text(statement)}</p>"]
    warnings = [warning for warning in summary["warnings"] if warning not in statement]
    parts += [f"<p>Warning: {_text(warning)}</p>" for warning in warnings]
    if episodes:
        names = {lead["lead"]: f"{lead['lead']} {lead['name']}" for lead in summary["leads"]}
        rows = [_row("th", ["Lead", "Kind (confidence)", "Start", "End", "Peak µV"])]
        rows += [_row("td", _cells(episode, names)) for episode in episodes[:_MOST_ROWS]]
        parts.append(f"<table>{''.join(rows)}</table>")
    if len(episodes) > _MOST_ROWS:
        parts.append(f"<p>{len(episodes) - _MOST_ROWS} more are in <code>episodes</code>.</p>")
    return f"<div>{''.join(parts)}</div>"


def _cells(episode: dict[str, Any], lead_names: dict[int, str]) -> list[str]:
    kind, peak_uv = episode["kind"], episode["peak_uv"]
    if episode.get("reason"):
        kind += f": {episode['reason']}"
    elif episode["confidence"] is not None:
        kind += f" ({100 * episode['confidence']:.0f} %)"
    return [
        lead_names.get(episode["lead"], "all"),
        kind,
        _clock(episode["start_s"]),
        _clock(episode["end_s"]),
        "" if peak_uv is None else f"{peak_uv:+.0f}",
    ]


def _row(tag: str, cells: list[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in cells) + "</tr>"


def _text(words: str) -> str:
    # A notebook takes what stands between two dollar signs of one element for a formula.
    return escape(words).replace("$", "<span>$</span>")


def _clock(time_s: float) -> str:
    minutes, seconds = divmod(max(round(time_s), 0), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
