"""Bases of the Karhunen-Loève transform."""

import os
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._inputs import FilePath, prepare, take_keywords
from ._method import method
from ._warnings import warn


class Basis:
    """A KL basis for one stretch of the beat, its pattern: "st-t", "st-t-bazett", "st" or "qrs"."""

    __module__ = "stwatch"

    description: str
    vectors: NDArray[np.float32]
    """A row for each vector, at 250 Hz."""
    energy_shares: NDArray[np.float64]
    """Each vector's share of the energy of the training beats."""

    def __init__(self, json: str) -> None:
        """Take the text that `to_json` gives."""
        self.description, vectors, shares = _native.basis_arrays(json)
        self.vectors, self.energy_shares = np.array(vectors, np.float32), np.array(shares)
        self.vectors.setflags(write=False)
        self._json = json

    @classmethod
    def built_in(cls, pattern: str = "st-t") -> "Basis":
        """The basis that comes with stwatch."""
        return cls(_native.built_in_basis(pattern))

    @classmethod
    def read(cls, path: FilePath) -> "Basis":
        """Read a file from `write` or from `stwatch klt train`."""
        return cls(_native.read_basis(path))

    @classmethod
    def fit(
        cls,
        recordings: Iterable[Any],
        *,
        pattern: str = "st-t",
        vector_count: int = 8,
        **keywords: Any,
    ) -> "Basis":
        """Train on the clean beats of a list of recordings, with the keywords of `analyze`."""
        if isinstance(recordings, str | os.PathLike | np.ndarray) or "beats" in keywords:
            raise TypeError("give a list of recordings, whose beats are then detected")
        reading = take_keywords(keywords)
        trainer = _native.BasisTrainer(pattern, method(**keywords))
        counts = []
        for recording in recordings:
            trainer, count, name = trainer.adding(prepare(recording, **reading))
            counts.append(count)
            warn(name, [] if count else ["it has no clean beat"])
        used = sum(count > 0 for count in counts)
        about = f"Trained on {sum(counts)} vectors from {used} recording{'s' * (used != 1)}."
        return cls(trainer.basis(vector_count, about))

    def write(self, path: FilePath) -> None:
        """Write it for `read` and for the command. Of existing files, it replaces only a basis."""
        _native.write_basis(self._json, path)

    def to_json(self) -> str:
        """The text of its file."""
        return self._json

    def __reduce__(self) -> tuple[type["Basis"], tuple[str]]:
        return Basis, (self._json,)

    def __repr__(self) -> str:
        return f"<stwatch.Basis of {len(self.vectors)} vectors: {self.description!r}>"
