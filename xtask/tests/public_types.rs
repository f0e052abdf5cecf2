//! Every public type is `Debug`, `Send` and `Sync`, and `Clone` unless it holds an open file,
//! closures or an error of the system. A new type must be listed here, and none may go once it is released.

use std::any::type_name;
use std::collections::BTreeSet;
use std::fmt::Debug;
use std::fs;
use std::path::Path;

fn shareable<T: Debug + Send + Sync>() -> String {
    let path = type_name::<T>().split('<').next().unwrap();
    path.rsplit("::").next().unwrap().to_owned()
}

fn cloneable<T: Clone + Debug + Send + Sync>() -> String {
    shareable::<T>()
}

/// The `unreachable_pub` lint sees to it that whatever is declared `pub` is public.
fn declared(path: &Path) -> BTreeSet<String> {
    if let Ok(entries) = fs::read_dir(path) {
        return entries.flat_map(|entry| declared(&entry.unwrap().path())).collect();
    }
    let name = |line: &str| {
        let line = line.trim_start();
        let rest = line.strip_prefix("pub struct ").or(line.strip_prefix("pub enum "))?;
        rest.split(|c: char| !c.is_alphanumeric()).next().map(str::to_owned)
    };
    fs::read_to_string(path).unwrap().lines().filter_map(name).collect()
}

macro_rules! public_types {
    ($test:ident in $folder:literal, $import:item $($type:ty),+ $(; not Clone: $($unique:ty),+)?) => {
        #[test]
        fn $test() {
            $import
            let listed = BTreeSet::from([$(cloneable::<$type>(),)+ $($(shareable::<$unique>(),)+)?]);
            let source = concat!(env!("CARGO_MANIFEST_DIR"), "/../crates/", $folder, "/src");
            let declared = declared(Path::new(source));
            let differ: Vec<_> = declared.symmetric_difference(&listed).collect();
            assert!(differ.is_empty(), "declared or listed, but not both: {differ:?}");
        }
    };
}

public_types! {
    ecg_core in "ecg-core", use ecg_core::*;
    Beat, BeatClass, BeatSeries, BeatWindow, Block, Episode, EpisodeKind, EpisodeMark, Error,
    Event, EventKind, LeadPoint, LeadQuality, MarkRole, SampleRate, Series, Trend, TrendPoint;
    not Clone: Relay<'static, u8, u8>
}

public_types! {
    ecg_io in "ecg-io", use ecg_io::*;
    Annotation, AnnotationBuilder, Annotations, Channel, Checksum, Date, Format, HighPass,
    LeadSelector, LongTermBuilder, MemoryChannel, MemoryRecording, Note,
    ReadError, ReadErrorKind, ReadSettings, RecordInfo, Recording, ReferenceMark, RowParser,
    Spelling, StBeat, StartTime, Unit, Warning, WarningKind, WaveLimits, WfdbHeader, WriteError;
    not Clone: OutputFile, Reader, SignalWriter
}

public_types! {
    ecg_preproc in "ecg-preproc", use ecg_preproc::*;
    Averager, AveragerSettings, BeatAligner, BeatDetector, BeatDetectorSettings, BeatMarker,
    FrontEnd, FrontEndOutput, FrontEndSettings, LowPass, LowPassDesign, LowPassSettings,
    MainsCanceller, MarkedSignal, NoiseGate, NoiseGateSettings, NoiseRule, Resampler,
    WindowCutter, WindowSettings, FamilySettings, FamilySorter, ClipGate, Clipping, HighPassInverse,
    BeatFinder, SignalConditioner
}

public_types! {
    ecg_sim in "ecg-sim", use ecg_sim::*;
    Artifact, Blocks, Oscillation, Recording, Shift, Simulation, StEpisode, StShape,
    TWaveEpisode, TrueBeat, Truth
}

public_types! {
    st_measure in "st-measure", use st_measure::*;
    LeadMeasurement, MeasureSettings, MeasuredSt, PointKnot, PointRule, StMeasurement, StMeter,
    StMeterSettings, StPoint, TrendBuilder, TrendSettings, WeightedStMeter, WeightedStSettings,
    TWaveMeter, TWaveSeries
}

public_types! {
    ecg_klt in "klt", use ecg_klt::*;
    AdaptiveFilter, AdaptiveSettings, Basis, Coefficients, Coherence, Covariance,
    InflationEffect, IntervalSummary, KlGate, KlGateSettings, Oscillation, OscillationSettings,
    Pattern, Projector, Salvo, SalvoSettings, Scaling, Shape, ShapePoint, ShapeSettings,
    ShapeTracker, ShapeTrend, Repeats
}

public_types! {
    st_detectors in "detectors", use st_detectors::*;
    Assessment, CandidateFinder, CandidateSettings, DeviationDetector, DeviationSettings,
    Deviations, Doubt, FamilyRun,
    EpisodeSettings, EpisodeTracker, EpisodeUpdate, KindFeatures, KindModel,
    KlDetection, KlSettings, KlSteps, LeadDeviation, LiveDetector, LiveDeviation, LiveOutput,
    LiveDeviationDetector, LiveFinding, LiveState, LiveUpdate,
    LivePoint, LiveSettings, Protocol, ReferenceKnot, ReferenceRule, RmsDetection, RmsEpisode,
    RmsInterval, RmsMeter, RmsMeterSettings, RmsSettings, KlLimits, TWaveDetection
}

public_types! {
    st_eval in "eval", use st_eval::*;
    Agreement, BeatList, BeatMeasurement, BeatPair, BeatScoreSettings, ConfidenceInterval,
    ConfidenceSettings, Counts, DetectionScore, DetectionStatistics, EpisodeScore,
    EpisodeScoreSettings, EpisodeStatistics, KindCalls, KindScore, MeasurementPair,
    ShiftScoreSettings, Sweep<f32>, SweepPoint<f32>, SweepRecord<f32>, Tally, WarningScore,
    WarningScoreSettings
}

public_types! {
    st_predict in "predict", use st_predict::*;
    Example, Features, Form, LogisticSettings, Look, Model, NetworkSettings, Observation,
    Warner, WarnerSettings, Warning, WarningRule, Watcher
}

public_types! {
    stwatch in "stwatch", use stwatch::{*, detect::*, edits::*, series::*, review::*, score::*, summary::*};
    Analysis, AnalysisStream, AnalyzedBeat, Analyzer, AverageBeat, AverageLead, BasisTrainer,
    Batch, BeatCounts, BeatRecord, BeatReport, Burden, Classifier, Comparison, Conversion,
    DetectionFunction, Detector, Edits, EpisodeCounts, EpisodeEdit, EpisodeRecord,
    EpisodeReport, EpisodeSummary, Error, EventCounts, Findings, Fingerprint, Grid, HeartRate,
    KlSeries, KltSettings, LeadSummary, Limits, Monitor, MonitorEvent, MonitorEventKind,
    MonitorOutput, MonitorSettings, MonitorState, MonitorStatus, MonitorVerdict,
    Outcome, Outputs, PaperSeries, ReferenceEdit, Replay,
    Review, ReviewedFile, RmsFrontEndSettings, RmsSeries, RowMonitor, SeriesKind, Settings,
    Status, Summary, TrainSettings, Trials, Verdict, WrittenFile, RecorderFilter, Drift,
    FamilySummary, Detection, Measurements<'static>, Needs, OwnStages,
    BatchItem, GlobalReference, Outline, ReviewProgress
}

public_types! {
    st_report in "report", use st_report::*;
    Figure, Labels, Page;
    not Clone: Error, Server
}
