//! Simulated recordings, and writers that share no code with the readers under test.

use ecg_sim::{Recording, Simulation, StEpisode};

use crate::sandbox::Sandbox;

/// Ten minutes of two leads, with an ST depression of 250 µV in lead 0 from 360 to 500 s.
pub(crate) fn with_episode() -> Simulation {
    Simulation::new(3).duration_s(600.0).st_episode(StEpisode::new(360.0..500.0, -250.0).lead(0))
}

/// Just long enough for a result, and without an episode.
pub(crate) fn quiet(seed: u64) -> Simulation {
    Simulation::new(seed).duration_s(150.0)
}

/// The samples in the order of a file: all leads of one instant, then those of the next.
pub(crate) fn interleaved_uv(recording: &Recording) -> impl Iterator<Item = f32> {
    let signal = &recording.signal;
    (0..signal.len()).flat_map(move |index| signal.leads().map(move |lead| lead[index]))
}

pub(crate) fn sixteen_bits(uv: f32) -> [u8; 2] {
    if uv.is_nan() { i16::MIN } else { uv.round() as i16 }.to_le_bytes()
}

impl Sandbox {
    /// Writes a WFDB record in steps of 1 µV, with leads called V5, II and V2.
    pub(crate) fn record(&self, name: &str, simulation: &Simulation) -> Recording {
        let recording = simulation.run().unwrap();
        let (stem, signal) = (name.rsplit('/').next().unwrap(), &recording.signal);
        let mut header =
            format!("{stem} {} {} {}\n", signal.lead_count(), recording.rate.hz(), signal.len());
        for (lead, label) in signal.leads().zip(["V5", "II", "V2"]) {
            let counts = lead.iter().map(|&uv| i16::from_le_bytes(sixteen_bits(uv)));
            let checksum = counts.fold(0, i16::wrapping_add);
            header += &format!("{stem}.dat 16 1000/mV 16 0 0 {checksum} 0 {label}\n");
        }
        self.write(&format!("{name}.hea"), header);
        let bytes: Vec<_> = interleaved_uv(&recording).flat_map(sixteen_bits).collect();
        self.write(&format!("{name}.dat"), bytes);
        recording
    }

    /// Replaces text in a file.
    pub(crate) fn edit(&self, name: &str, old: &str, new: &str) {
        let text = self.text(name);
        assert!(text.contains(old), "{old:?} is not in {name}");
        self.write(name, text.replace(old, new));
    }
}
