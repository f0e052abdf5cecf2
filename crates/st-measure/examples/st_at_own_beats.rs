//! ST levels of a signal whose beats another detector has found.

use ecg_sim::{Simulation, StEpisode};
use st_measure::{Beat, Block, Error, MeasureSettings, SampleRate, measure_st_at_beats};

fn main() -> Result<(), Error> {
    // These stand in for your own samples and R peaks.
    let dip = StEpisode::new(120.0..300.0, -200.0);
    let ecg = Simulation::new(1).duration_s(360.0).st_episode(dip).run()?;
    let leads_uv: Vec<Vec<f32>> = ecg.signal.leads().map(<[f32]>::to_vec).collect();
    let r_peaks_s = ecg.truth.beats.iter().map(|beat| beat.time_s);

    let (signal, rate) = (Block::from_leads(leads_uv)?, SampleRate::from_hz(250.0)?);
    let beats: Vec<Beat> = r_peaks_s.map(Beat::normal).collect();
    let st = measure_st_at_beats(&signal, rate, &beats, &MeasureSettings::default())?;

    println!("time s  J point ms  ST level µV  slope µV/s");
    for beat in st.measurements.iter().step_by(30) {
        if let Some(lead) = beat.lead(0) {
            let (level, slope) = (lead.level_uv, lead.slope_uv_per_s);
            println!("{:6.1}  {:10.0}  {level:11.0}  {slope:10.0}", beat.time_s, beat.j_ms);
        }
    }

    // The trend has a point every 2 s, for each lead.
    let level_uv = |time_s| st.trend.level_uv(0)?.value_at(time_s);
    let change_uv = level_uv(210.0).zip(level_uv(60.0)).map(|(during, before)| during - before);
    assert!(change_uv.is_some_and(|uv| (uv + 200.0).abs() < 10.0));
    Ok(())
}
