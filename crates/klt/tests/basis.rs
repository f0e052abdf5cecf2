//! Fitting, storing and refusing bases.

use ecg_klt::{Basis, BeatWindow, Covariance, LeadQuality, Pattern, Projector, Scaling, Stage};

const VERSION_1: &str = include_str!("../../../testdata/basis-v1.json");

#[test]
fn known_axes_are_found_in_order_with_their_energy_and_sign() {
    let mut covariance = Covariance::new(3, Scaling::Unscaled).unwrap();
    for vector in [[-6.0, -8.0, 0.0], [4.0, -3.0, 0.0], [0.0, 0.0, -1.0], [f32::NAN, 1.0, 1.0]] {
        covariance.add(&vector).unwrap();
    }
    let basis = covariance.basis(3).unwrap();
    let expected = [[0.6, 0.8, 0.0], [0.8, -0.6, 0.0], [0.0, 0.0, 1.0]];
    for (found, expected) in basis.vectors().flatten().zip(expected.as_flattened()) {
        assert!((found - expected).abs() < 1e-6, "{basis:?}");
    }
    for (found, expected) in basis.energies().iter().zip([100.0, 25.0, 1.0]) {
        assert!((found - expected / 3.0).abs() < 1e-9, "{basis:?}");
    }
    let shares = basis.energy_shares_of(&covariance).unwrap();
    assert!((shares[0] - 100.0 / 126.0).abs() < 1e-6);
}

#[test]
fn training_ignores_size_and_polarity_but_projection_does_not() {
    let basis = Basis::fit(&[[1000.0, 0.0], [0.0, 1.0], [0.0, -2.0]], 2).unwrap();
    assert!((basis.energy_shares()[0] - 2.0 / 3.0).abs() < 1e-12);
    assert_eq!(basis.project(&[5.0, -70.0]).unwrap(), [-70.0, 5.0]);
}

#[test]
fn too_little_or_ragged_data_is_refused() {
    assert!(Basis::fit::<[f32; 2]>(&[], 1).is_err());
    assert!(Basis::fit(&[[0.0, 0.0]], 1).is_err());
    assert!(Basis::fit(&[[1.0, 0.0]], 2).is_err());
    assert!(Basis::fit(&[vec![1.0, 0.0], vec![1.0]], 1).is_err());
    assert!(Basis::fit(&[[f32::MAX, f32::MIN], [f32::MIN_POSITIVE, 0.0]], 2).is_ok());
}

#[test]
fn built_in_bases_load_with_their_patterns_and_survive_storing() {
    for (basis, pattern) in [
        (Basis::st_t(), Pattern::ST_T),
        (Basis::st_t_bazett(), Pattern::ST_T_BAZETT),
        (Basis::st(), Pattern::ST),
        (Basis::qrs(), Pattern::QRS),
    ] {
        assert_eq!(basis.pattern(), Some(&pattern));
        assert!(basis.vector_count() >= 5 && basis.energies().is_sorted_by(|a, b| a > b));
        assert_eq!(&Basis::from_json(&basis.to_json()).unwrap(), basis);
    }
}

#[test]
fn version_1_still_loads() {
    let basis = Basis::from_json(&format!("\u{feff}{VERSION_1}")).unwrap();
    assert_eq!(basis.project(&[1.0, 1.0, 3.0, 3.0]).unwrap(), [4.0, 2.0]);
}

#[test]
fn a_basis_that_does_not_fit_is_refused_with_the_reason() {
    for (from, to, reason) in [
        ("\"format_version\":1", "\"format_version\":2,\"new\":0", "format_version 2"),
        ("250.0", "360.0", "sampled at 360 Hz"),
        ("16.0", "600.0", "4 samples, but the pattern has 150"),
        ("[-0.5,-0.5,", "[-0.5,0.5,", "not orthonormal"),
        ("[-0.5,-0.5,", "[-0.5,", "has 3 samples"),
        ("0.75,", "", "2 vectors but 1 energies"),
        ("{", "[", "not a KL basis"),
    ] {
        let message = Basis::from_json(&VERSION_1.replacen(from, to, 1)).unwrap_err().to_string();
        assert!(message.contains(reason), "{message}");
    }
    let message = Basis::st_t().project(&[0.0; 100]).unwrap_err().to_string();
    assert_eq!(message, "the basis has vectors of 150 samples, but the input has 100");

    let mut short = BeatWindow::new(1.0, 1.0, 1, 10, 100);
    short.set_lead(0, &[0.0; 110], LeadQuality::SINGLE).unwrap();
    let error = Projector::new(1, Basis::st_t(), 2).unwrap().run(&[short]).unwrap_err();
    assert!(error.to_string().contains("spans 84 to 684 ms"), "{error}");
}
