//! Telling of settings that a monitor passes over.

use crate::Settings;
use crate::series::KltSettings;

/// A sentence on the settings that were changed but that only an analysis uses.
pub(super) fn unused(settings: &Settings) -> Option<String> {
    let Settings {
        detector,
        rms,
        rms_front_end,
        kl,
        klt,
        weighted_st,
        // A new setting must be put on one side or the other.
        protocol: _,
        high_pass_hz: _,
        custom_protocol: _,
        front_end: _,
        average: _,
        st_level: _,
        trend: _,
        deviation: _,
        monitor: _,
    } = settings;
    let usual = Settings::default();
    let gate_alone = KltSettings { use_gate: klt.use_gate, gate: klt.gate.clone(), ..usual.klt };
    let changed = [
        ("detector", *detector != usual.detector),
        ("[rms]", *rms != usual.rms),
        ("[rms_front_end]", *rms_front_end != usual.rms_front_end),
        ("[kl]", *kl != usual.kl),
        ("[klt] other than its gate", *klt != gate_alone),
        ("[weighted_st]", *weighted_st != usual.weighted_st),
    ];
    let names: Vec<_> = changed.into_iter().filter(|own| own.1).map(|own| own.0).collect();
    (!names.is_empty()).then(|| {
        let names = names.join(", ");
        format!("a monitor always runs the deviation detector, and does not use: {names}")
    })
}
