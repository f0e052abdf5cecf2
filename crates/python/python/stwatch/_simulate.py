"""Simulated ECG with known content."""

from dataclasses import dataclass, field
from typing import Any

from . import _native
from ._recording import Recording
from ._score import Labels
from ._tables import rows

# The simulator's first leads resemble these.
_LEAD_NAMES = ("V5", "II", "V2")


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulated(Recording):
    """A recording, and the truth about it."""

    __module__ = "stwatch"

    truth: Labels = field(repr=False)


def simulate(
    duration_s: float = 60,
    *,
    seed: int = 1,
    rate_hz: float = 250,
    lead_count: int = 2,
    heart_rate_bpm: float = 70,
    episodes: Any = (),
    shifts: Any = (),
    ventricular_share: float = 0,
    supraventricular_share: float = 0,
    muscle_noise_uv: float = 0,
    baseline_wander_uv: float = 0,
    electrode_motion_uv: float = 0,
) -> Simulated:
    """Simulate a patient. The seed chooses the wave shapes, the rhythm and the noise.

    Args:
        duration_s: The length.
        seed: The same seed gives the same recording.
        rate_hz: The sampling rate.
        lead_count: From 1 to 16.
        heart_rate_bpm: The resting heart rate.
        episodes: A table or a list of dictionaries, with `start_s`, `end_s` and `peak_uv`, and
            optionally `lead` (default: all), `ramp_s` (30), `heart_rate_rise_bpm` and `shape`:
            "flat" or "down-sloping" for an ischemic episode, or "up-sloping".
        shifts: The same, with `start_s` and `size_uv`, and optionally `end_s`, `lead` and `kind`:
            "axis-shift" or "conduction-change".
        ventricular_share: The chance that a normal beat is followed by a ventricular one.
        supraventricular_share: The same for a premature atrial beat.
        muscle_noise_uv: The RMS of wide-band noise.
        baseline_wander_uv: The RMS of slow wander.
        electrode_motion_uv: The RMS of bursts in the band of the ST segment.
    """
    samples_uv, true_beats, true_episodes, true_events = _native.simulate(
        {
            "duration_s": duration_s,
            "seed": seed,
            "rate_hz": rate_hz,
            "lead_count": lead_count,
            "heart_rate_bpm": heart_rate_bpm,
            "episodes": rows(episodes, "episodes"),
            "shifts": rows(shifts, "shifts"),
            "ventricular_share": ventricular_share,
            "supraventricular_share": supraventricular_share,
            "muscle_noise_uv": muscle_noise_uv,
            "baseline_wander_uv": baseline_wander_uv,
            "electrode_motion_uv": electrode_motion_uv,
        }
    )
    truth = Labels(
        rate_hz=rate_hz,
        duration_s=duration_s,
        beats=true_beats,
        episodes=true_episodes,
        events=true_events,
    )
    further_names = [f"ECG{lead}" for lead in range(len(_LEAD_NAMES), lead_count)]
    names = (*_LEAD_NAMES[:lead_count], *further_names)
    return Simulated(
        samples_uv=samples_uv, rate_hz=rate_hz, lead_names=names, name="simulated", truth=truth
    )
