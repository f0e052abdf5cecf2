"""The result of an analysis."""

import collections
import json
import os
import weakref
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _display, _native, _plot
from ._files import RenderedFiles, check_name, replaced_results
from ._inputs import FilePath
from ._score import read_annotations, score_episodes
from ._tables import Table, episode_rows
from ._warnings import warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PICKLE_VERSION = 1
# An open file spares the page a second scan, but a study must not run out of file handles.
_MOST_OPEN = 8
_open: collections.deque["weakref.ref[Result]"] = collections.deque()


class Result:
    """What `analyze` found. The tables have the columns of the command's CSV files.

    No rows in `episodes` may also mean that the signal could not tell: see `status`. A lead is its
    index in the file or array. A result can be pickled, and then holds its files but no samples.
    """

    __module__ = "stwatch"

    episodes: Table
    """lead, kind, start_s, peak_s, end_s, peak_uv. The lead is NaN for all leads together."""
    events: Table
    """lead, kind, start_s, end_s, size_uv: shifts, drift, noise and changes of leads."""
    beats: Table
    """time_s, class, iso_s, j_s."""
    trend: Table
    """time_s, lead, heart_rate_bpm, st_level_uv, st_reference_uv, st_deviation_uv, every 2 s."""
    t_episodes: Table | None
    """lead, start_s, peak_s, end_s, peak_uv, if T-wave episodes were asked for."""
    summary: dict[str, Any]
    """The content of the command's summary, with each episode's confidence or doubt."""

    def __init__(self, analysis: _native.Analysis, given_rate_hz: float | None = None) -> None:
        summary, self.episodes, self.events, self.beats, self.trend = analysis.content()
        self.t_episodes = analysis.t_episodes()
        self.summary = json.loads(summary)
        self._content: _native.Analysis | RenderedFiles = analysis
        self._inputs = analysis.inputs()
        self._given_rate_hz = given_rate_hz
        _open.append(weakref.ref(self))
        oldest = _open.popleft()() if len(_open) > _MOST_OPEN else None
        if oldest is not None:
            oldest._analysis("close").close()

    @property
    def name(self) -> str:
        """The name of the recording."""
        return str(self.summary["record"] or "trend")

    @property
    def status(self) -> str:
        """Whether episodes could be looked for: "analysed", or else the reason why not."""
        return str(self.summary["status"])

    @property
    def statement(self) -> str:
        """The result in a few sentences."""
        return str(self.summary["statement"])

    def write(
        self,
        folder: FilePath,
        name: str | None = None,
        *,
        page: bool = True,
        compare: Any = None,
    ) -> list[Path]:
        """Write the command's files into a folder, all or none, and give their paths.

        They hold what was found, whatever you have since changed in the tables. The page reads its
        ECG strips from the recording, which must therefore be as it was.

        Args:
            folder: It is made if need be. Earlier results of the same name are replaced, with a
                warning if they were reviewed or seem to be of another recording.
            name: What the files' names begin with. The default is the recording's name.
            page: Whether to write the review page.
            compare: Episodes to show on the page beside ours: a table, or the extension of an
                annotation file beside the recording, such as "atr".
        """
        folder, name = Path(folder), check_name(self.name if name is None else name)
        loss = replaced_results(folder, name, self.summary)
        if compare is not None:
            if not page:
                raise ValueError("compare needs the page")
            labels = compare if isinstance(compare, str) else episode_rows(compare, "compare")
            names = self._analysis("compare").write(folder, name, page, labels)
        elif isinstance(self._content, RenderedFiles):
            names = self._content.write(folder, name, page, self._inputs)
        else:
            names = self._content.write(folder, name, page, None)
        warn(name, loss)
        return [folder / own for own in names]

    def with_episodes(self, episodes: Any) -> "Result":
        """The same analysis with your episodes, from which summary, page and score then follow.

        Give a table with `start_s`, `end_s` and any other columns of `episodes`, or pairs of times.
        """
        given = episode_rows(episodes, "the episodes")
        return Result(self._analysis("with_episodes").with_episodes(given), self._given_rate_hz)

    def score(self, labels: Any, *, from_s: float = 300, lead: int | None = None) -> dict[str, Any]:
        """Score the episodes as `score_episodes` does.

        The labels are a table, or the extension of an annotation file beside the recording. Those
        of leads that were not analysed are left out.
        """
        is_file = isinstance(labels, str)
        if is_file:
            if not self._inputs:
                raise ValueError("no labels lie beside a signal that is not a file; give a table")
            labels = read_annotations(self._inputs[0], labels, rate_hz=self._given_rate_hz).episodes
        analysed = [own["lead"] for own in self.summary["leads"]]
        if lead is not None and lead not in analysed:
            raise ValueError(f"lead {lead} cannot be scored: the leads analysed are {analysed}")
        given = episode_rows(labels, "the labels")
        reference = [label for label in given if label.get("lead") in (None, *analysed)]
        if is_file and not given:
            warn(
                self.name, ["the annotation file has no ST episodes, so all of ours count as false"]
            )
        if len(reference) < len(given) and not self._inputs:
            left_out = f"labels of other leads than {analysed} are left out"
            warn(
                self.name, [f"{left_out}; in memory, a lead is its column, not its index in a file"]
            )
        found, duration_s = self.summary["episodes"], self.summary["duration_s"]
        return score_episodes(reference, found, duration_s=duration_s, from_s=from_s, lead=lead)

    def plot(self) -> "Figure":
        """Draw each lead's ST level, reference, episodes and events, and the heart rate.

        This needs matplotlib.
        """
        return _plot.overview(self.name, self.summary, self.trend, self.episodes, self.events)

    def __repr__(self) -> str:
        return f"<stwatch.Result {self.name!r}: {self.statement!r}>"

    def _repr_html_(self) -> str:
        return _display.html(self.name, self.summary)

    def __getstate__(self) -> dict[str, Any]:
        files = self._content
        if not isinstance(files, RenderedFiles):
            files = RenderedFiles.of(files)
        plain = {"_content": vars(files), "_inputs": [os.fspath(path) for path in self._inputs]}
        return {**vars(self), **plain, "format_version": _PICKLE_VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format_version"] > _PICKLE_VERSION:
            raise ValueError(
                f"the result has format_version {state['format_version']}, but this release of "
                f"stwatch reads up to {_PICKLE_VERSION}"
            )
        vars(self).update({key: own for key, own in state.items() if key != "format_version"})
        self._content = RenderedFiles(**state["_content"])
        self._inputs = [Path(path) for path in state["_inputs"]]

    def _analysis(self, use: str) -> _native.Analysis:
        if isinstance(self._content, RenderedFiles):
            raise ValueError(f"{use} needs a result that was not pickled; analyse again")
        return self._content
