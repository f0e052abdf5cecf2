//! The attributes that are read (DICOM PS3.6). None of them is about the patient.

pub(super) const TRANSFER_SYNTAX: u32 = 0x0002_0010;
pub(super) const ACQUISITION_DATE_TIME: u32 = 0x0008_002a;
pub(super) const CODE_VALUE: u32 = 0x0008_0100;
pub(super) const CODING_SCHEME: u32 = 0x0008_0102;
pub(super) const CODE_MEANING: u32 = 0x0008_0104;
pub(super) const GROUP_OFFSET_MS: u32 = 0x0018_1068;
pub(super) const ORIGINALITY: u32 = 0x003a_0004;
pub(super) const CHANNEL_COUNT: u32 = 0x003a_0005;
pub(super) const SAMPLE_COUNT: u32 = 0x003a_0010;
pub(super) const RATE_HZ: u32 = 0x003a_001a;
pub(super) const GROUP_LABEL: u32 = 0x003a_0020;
pub(super) const CHANNELS: u32 = 0x003a_0200;
pub(super) const CHANNEL_LABEL: u32 = 0x003a_0203;
pub(super) const CHANNEL_STATUS: u32 = 0x003a_0205;
pub(super) const CHANNEL_SOURCE: u32 = 0x003a_0208;
pub(super) const SENSITIVITY: u32 = 0x003a_0210;
pub(super) const SENSITIVITY_UNITS: u32 = 0x003a_0211;
pub(super) const SENSITIVITY_CORRECTION: u32 = 0x003a_0212;
pub(super) const BASELINE: u32 = 0x003a_0213;
pub(super) const FILTER_LOW_HZ: u32 = 0x003a_0220;
pub(super) const FILTER_HIGH_HZ: u32 = 0x003a_0221;
pub(super) const LOW_FILTER_TRAITS: u32 = 0x003a_0318;
pub(super) const ANALOG_FILTER: u32 = 0x003a_0323;
pub(super) const ROLL_OFF_DB_PER_OCTAVE: u32 = 0x003a_0324;
pub(super) const DIGITAL_FILTER: u32 = 0x003a_0326;
pub(super) const FILTER_ORDER: u32 = 0x003a_0327;
pub(super) const WAVEFORMS: u32 = 0x5400_0100;
pub(super) const BITS_ALLOCATED: u32 = 0x5400_1004;
pub(super) const SAMPLE_INTERPRETATION: u32 = 0x5400_1006;
pub(super) const PADDING_VALUE: u32 = 0x5400_100a;
pub(super) const WAVEFORM_DATA: u32 = 0x5400_1010;

pub(super) const ITEM: u32 = 0xfffe_e000;
pub(super) const ITEM_END: u32 = 0xfffe_e00d;
pub(super) const SEQUENCE_END: u32 = 0xfffe_e0dd;

/// The sequences that are entered.
pub(super) const SEQUENCES: [u32; 7] = [
    WAVEFORMS,
    CHANNELS,
    CHANNEL_SOURCE,
    SENSITIVITY_UNITS,
    LOW_FILTER_TRAITS,
    ANALOG_FILTER,
    DIGITAL_FILTER,
];
