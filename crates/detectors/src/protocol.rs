use std::fmt;
use std::str::FromStr;

use ecg_core::{Episode, Error, Series, Stage};

/// Values may come with each beat, so a shorter interval is no gap: two beats at 24 a minute.
const MIN_GAP_S: f64 = 5.0;
/// An interval this many times the usual one has probably skipped a value.
const GAP_RATIO: f64 = 1.5;

/// The three episode definitions of the Long-Term ST Database (Jager et al., 2003).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Protocol {
    /// At least 75 µV for 30 s.
    A,
    /// At least 100 µV for 30 s, as in the European ST-T Database too.
    #[default]
    B,
    /// At least 100 µV for 60 s.
    C,
}

impl fmt::Display for Protocol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::A => "A",
            Self::B => "B",
            Self::C => "C",
        })
    }
}

/// Reads the protocol's letter, in either case.
///
/// ```
/// use st_detectors::Protocol;
///
/// assert_eq!("a".parse(), Ok(Protocol::A));
/// assert_eq!(Protocol::C.to_string().parse(), Ok(Protocol::C));
/// assert!("d".parse::<Protocol>().is_err());
/// ```
impl FromStr for Protocol {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text {
            "a" | "A" => Ok(Self::A),
            "b" | "B" => Ok(Self::B),
            "c" | "C" => Ok(Self::C),
            _ => Err(Error::setting("protocol", text, "a, b or c")),
        }
    }
}

/// The thresholds and durations that make a deviation an episode.
///
/// Make one from a [`Protocol`] with `into()`; the default is protocol B.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct EpisodeSettings {
    /// An episode begins when the size of the deviation exceeds this. Default: 50 µV.
    pub onset_uv: f32,
    /// The size that it must reach.
    pub confirm_uv: f32,
    /// For how long it must stay there without a break.
    pub confirm_s: f64,
    /// It ends once it has stayed under the onset threshold for this long. Default: 30 s.
    pub quiet_s: f64,
    /// Missing values neither confirm an episode nor end it, unless they last longer than this.
    /// Default: 600 s.
    pub max_gap_s: f64,
}

impl From<Protocol> for EpisodeSettings {
    fn from(protocol: Protocol) -> Self {
        let (confirm_uv, confirm_s) = match protocol {
            Protocol::A => (75.0, 30.0),
            Protocol::B => (100.0, 30.0),
            Protocol::C => (100.0, 60.0),
        };
        Self { onset_uv: 50.0, confirm_uv, confirm_s, quiet_s: 30.0, max_gap_s: 600.0 }
    }
}

impl Default for EpisodeSettings {
    fn default() -> Self {
        Protocol::default().into()
    }
}

/// A start or an end that an [`EpisodeTracker`] reports.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum EpisodeUpdate {
    /// The protocol has just been met. The episode is as known so far: it ends at that moment.
    Started(Episode),
    /// The episode is over.
    Ended(Episode),
}

/// Applies a protocol to one lead's deviation as it arrives, in pairs of seconds and µV.
///
/// A start is reported as soon as the protocol is met, and an end after the quiet time. Episodes
/// are unclassified and name no lead.
///
/// Only measured time counts towards the protocol's durations. A value may be missing as `NaN`, or
/// simply be left out: an interval over 5 s and over one and a half times the usual one is a gap
/// too. After a gap longer than the quiet time, the time that confirms an episode starts anew.
#[derive(Debug, Clone)]
pub struct EpisodeTracker {
    settings: EpisodeSettings,
    previous: Option<(f64, f32)>,
    /// The last two intervals between values, the newer first.
    intervals_s: [Option<f64>; 2],
    open: Option<Excursion>,
}

/// A deviation that has crossed the onset threshold.
#[derive(Debug, Clone)]
struct Excursion {
    /// Its end is the last time known to be above the onset threshold, or the first below.
    episode: Episode,
    confirmed: bool,
    /// Measured time in the present run above the confirming threshold, if in one.
    high_s: Option<f64>,
    /// Measured time in the present run below the onset threshold, if in one.
    quiet_s: Option<f64>,
    last_measured_s: f64,
}

impl EpisodeTracker {
    /// A tracker with no episode under way.
    pub fn new(settings: &EpisodeSettings) -> Result<Self, Error> {
        Error::check_range("onset_uv", settings.onset_uv, 1.0..=1e5)?;
        Error::check_range("confirm_uv", settings.confirm_uv, settings.onset_uv..=1e5)?;
        Error::check_range("confirm_s", settings.confirm_s, 0.0..=86_400.0)?;
        Error::check_range("quiet_s", settings.quiet_s, 0.0..=86_400.0)?;
        Error::check_range("max_gap_s", settings.max_gap_s, 0.0..=86_400.0)?;
        Ok(Self { settings: settings.clone(), previous: None, intervals_s: [None; 2], open: None })
    }

    /// Whether an episode has started and not yet ended.
    pub fn in_episode(&self) -> bool {
        self.open.as_ref().is_some_and(|open| open.confirmed)
    }

    /// The deviation that has crossed the onset threshold and not yet settled, confirmed or not.
    pub(crate) fn excursion(&self) -> Option<Episode> {
        self.open.as_ref().map(|open| open.episode)
    }

    /// Goes on with an episode that has started.
    pub(crate) fn resume(&mut self, episode: Episode) {
        let (high_s, quiet_s, last_measured_s) = (None, None, episode.end_s);
        self.open = Some(Excursion { episode, confirmed: true, high_s, quiet_s, last_measured_s });
    }

    fn push_value(&mut self, time_s: f64, deviation_uv: f32, out: &mut Vec<EpisodeUpdate>) {
        let previous = self.previous.replace((time_s, deviation_uv));
        let EpisodeSettings { onset_uv, confirm_uv, confirm_s, quiet_s, max_gap_s } = self.settings;
        let interval_s = previous.map(|(last_s, _)| time_s - last_s);
        let usual_s = match self.intervals_s {
            [Some(newer_s), Some(older_s)] => Some(newer_s.min(older_s)),
            [newer_s, older_s] => newer_s.or(older_s),
        };
        self.intervals_s = [interval_s, self.intervals_s[0]];
        let longest_s = (GAP_RATIO * usual_s.unwrap_or(0.0)).max(MIN_GAP_S);
        let interval_s = interval_s.filter(|&s| s <= longest_s);
        let is_missing = !deviation_uv.is_finite() || interval_s.is_none();
        if is_missing
            && self.open.as_ref().is_some_and(|open| time_s - open.last_measured_s > max_gap_s)
        {
            self.close(out);
        }
        if !deviation_uv.is_finite() {
            return;
        }
        let size_uv = deviation_uv.abs();
        if self.open.is_none() && size_uv <= onset_uv {
            return;
        }
        let open = self.open.get_or_insert_with(|| Excursion {
            episode: Episode::new(time_s, time_s).with_peak(time_s, deviation_uv),
            confirmed: false,
            high_s: None,
            quiet_s: None,
            last_measured_s: time_s,
        });
        let measured_s = interval_s.filter(|_| previous.is_some_and(|(_, uv)| uv.is_finite()));
        // The level may have recovered during a gap this long, so the confirming time starts again.
        if measured_s.is_none() && time_s - open.last_measured_s > quiet_s.max(MIN_GAP_S) {
            open.high_s = None;
        }
        let measured_s = measured_s.unwrap_or(0.0);
        open.last_measured_s = time_s;
        if size_uv > onset_uv || open.quiet_s.is_none() {
            open.episode.end_s = time_s;
        }
        if open.episode.peak_uv.is_some_and(|peak_uv| size_uv > peak_uv.abs()) {
            open.episode = open.episode.with_peak(time_s, deviation_uv);
        }
        // Each value stands for the time since the last, so 15 values 2 s apart last 30 s.
        open.high_s = (size_uv >= confirm_uv).then(|| open.high_s.unwrap_or(0.0) + measured_s);
        open.quiet_s = (size_uv <= onset_uv).then(|| open.quiet_s.map_or(0.0, |s| s + measured_s));
        if !open.confirmed && open.high_s.is_some_and(|run_s| run_s >= confirm_s) {
            open.confirmed = true;
            out.push(EpisodeUpdate::Started(open.episode));
        }
        if open.quiet_s.is_some_and(|run_s| run_s >= quiet_s) {
            self.close(out);
        }
    }

    fn close(&mut self, out: &mut Vec<EpisodeUpdate>) {
        let ended = self.open.take().filter(|open| open.confirmed);
        out.extend(ended.map(|open| EpisodeUpdate::Ended(open.episode)));
    }
}

impl Stage for EpisodeTracker {
    type Input = [(f64, f32)];
    type Output = Vec<EpisodeUpdate>;

    fn push(&mut self, input: &[(f64, f32)], out: &mut Vec<EpisodeUpdate>) -> Result<(), Error> {
        for &(time_s, deviation_uv) in input {
            if !time_s.is_finite() || self.previous.is_some_and(|(last_s, _)| time_s <= last_s) {
                return Err(Error::input(format!("the value at {time_s} s is out of time order")));
            }
            self.push_value(time_s, deviation_uv, out);
        }
        Ok(())
    }

    fn finish(mut self, out: &mut Vec<EpisodeUpdate>) -> Result<(), Error> {
        self.close(out);
        Ok(())
    }
}

/// The episodes in one lead's deviation. They are unclassified and name no lead.
///
/// ```
/// use st_detectors::{Protocol, Series, find_episodes};
///
/// let dip_uv = (0..300).map(|i| if (100..140).contains(&i) { -120.0 } else { 0.0 });
/// let episodes = find_episodes(&Series::new(0.0, 2.0, dip_uv.collect())?, &Protocol::B.into())?;
/// assert_eq!((episodes[0].start_s, episodes[0].end_s), (200.0, 280.0));
/// # Ok::<(), st_detectors::Error>(())
/// ```
pub fn find_episodes(
    deviation_uv: &Series,
    settings: &EpisodeSettings,
) -> Result<Vec<Episode>, Error> {
    let mut tracker = EpisodeTracker::new(settings)?;
    tracker.intervals_s = [Some(deviation_uv.step_s()); 2];
    let mut updates = Vec::new();
    deviation_uv.iter().for_each(|(time_s, uv)| tracker.push_value(time_s, uv, &mut updates));
    tracker.finish(&mut updates)?;
    let ended = updates.into_iter().filter_map(|update| match update {
        EpisodeUpdate::Started(_) => None,
        EpisodeUpdate::Ended(episode) => Some(episode),
    });
    Ok(ended.collect())
}
