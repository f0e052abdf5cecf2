//! A Karhunen-Loève basis from vectors of your own.

use ecg_klt::{Basis, Error};

/// This stands in for your own vectors: 400 ms of ST segment and T wave at 250 Hz, in microvolts.
fn st_t_complex(st_uv: f32, t_wave_uv: f32) -> Vec<f32> {
    let bump = |at: f32, center: f32, width: f32| (-((at - center) / width).powi(2)).exp();
    let sample = |at| st_uv * bump(at, 15.0, 30.0) + t_wave_uv * bump(at, 60.0, 15.0);
    (0..100_u8).map(f32::from).map(sample).collect()
}

fn main() -> Result<(), Error> {
    let vectors: Vec<Vec<f32>> = (0..200_u8)
        .map(|n| st_t_complex(f32::from(n) - 100.0, 200.0 + 30.0 * f32::from(n % 7)))
        .collect();

    let basis = Basis::fit(&vectors, 2)?;
    println!("shares of the energy: {:.3?}", basis.energy_shares());

    // A basis is kept as JSON.
    let basis = Basis::from_json(&basis.to_json())?;

    let unseen = st_t_complex(-250.0, 120.0);
    let coefficients = basis.project(&unseen)?;
    println!("an unseen beat in two numbers: {coefficients:.0?}");
    let rebuilt = basis.reconstruct(&coefficients)?;
    assert!(rebuilt.iter().zip(&unseen).all(|(a, b)| (a - b).abs() < 0.1));
    Ok(())
}
