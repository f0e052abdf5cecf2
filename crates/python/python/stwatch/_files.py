"""The files of a result that has been pickled."""

import json
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _native

_SUMMARY = "summary.json"
_PAGE = "html"


def check_name(name: str) -> str:
    """Refuse a name that would lead out of the folder. It may come from a file."""
    if not name or os.path.basename(name) != name:
        raise ValueError(f"{name!r} cannot begin the name of a file; give another name")
    return name


def replaced_results(folder: Path, name: str, summary: dict[str, Any]) -> list[str]:
    """What is lost when a result with this summary takes the place of a stored one."""
    try:
        stored = json.loads((folder / f"{name}.{_SUMMARY}").read_bytes())
        is_other = any(stored[key] != summary[key] for key in ("record", "duration_s", "rate_hz"))
        # With the same settings and leads, one recording gives the same beats.
        is_run_alike = all(
            stored.get(key) == summary.get(key) for key in ("settings", "own_stages")
        )
        is_run_alike &= stored["left_out"] == summary["left_out"]
        if is_other or (is_run_alike and stored["beats"]["total"] != summary["beats"]["total"]):
            return ["its results replace those of another recording; give each its own name"]
        is_review_lost = stored["edited"] and not summary["edited"]
    except FileNotFoundError:
        return []
    except (OSError, ValueError, KeyError, TypeError):
        return ["its results replace some whose summary cannot be read"]
    return ["its results replace reviewed ones"] if is_review_lost else []


@dataclass
class RenderedFiles:
    """The content of each file by its suffix. Without the page, `no_page` has the reason."""

    contents: dict[str, bytes]
    no_page: str | None

    @classmethod
    def of(cls, analysis: _native.Analysis) -> "RenderedFiles":
        """Make the files now, while the analysis and its recording are at hand."""
        with tempfile.TemporaryDirectory() as temporary:
            folder, no_page = Path(temporary), None
            try:
                names = analysis.write(folder, "result", True, None)
            except (OSError, ValueError) as error:
                names, no_page = analysis.write(folder, "result", False, None), str(error)
            contents = {name.partition(".")[2]: (folder / name).read_bytes() for name in names}
        return cls(contents, no_page)

    def write(self, folder: Path, name: str, page: bool, inputs: list[Path]) -> list[str]:
        """Write them as the analysis would have, and give their names."""
        if page and self.no_page:
            raise ValueError(f"there is no page, so give page=False. The cause: {self.no_page}")
        suffixes = [own for own in self.contents if own != _SUMMARY and (page or own != _PAGE)]
        files = [(folder / f"{name}.{suffix}", self.contents[suffix]) for suffix in suffixes]
        summary, summary_path = json.loads(self.contents[_SUMMARY]), folder / f"{name}.{_SUMMARY}"
        summary["files"] = [{"name": path.name, "bytes": len(own)} for path, own in files]
        paths = [path for path, _ in files] + [summary_path]
        for path in paths:
            if path.resolve() in [own.resolve() for own in inputs]:
                raise FileExistsError(f"{path}: is an input, and a result would replace it")
        folder.mkdir(parents=True, exist_ok=True)
        _native.write_files(files, summary_path, json.dumps(summary))
        return [path.name for path in paths]
