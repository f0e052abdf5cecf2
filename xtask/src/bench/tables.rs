//! The figures of all rounds, as tables and against their targets.

use std::collections::HashMap;
use std::num::NonZero;
use std::{env, fs, thread};

use super::cases::{Case, Run};
use super::package::{PackageRun, Work};
use super::peer::PeerRun;
use super::stages::{READING, STAGES, StageTimes};
use crate::report::{Section, Table, number, percent};

pub struct Results {
    peer_version: String,
    pub peer: Vec<PeerRun>,
    pub pandas: Vec<PeerRun>,
    pub runs: HashMap<Case, Vec<Run>>,
    pub package: HashMap<Work, Vec<PackageRun>>,
    pub stages: Vec<StageTimes>,
}

impl Results {
    pub fn new(peer_version: &str) -> Self {
        let (peer, pandas, runs, package, stages) = Default::default();
        Self { peer_version: peer_version.into(), peer, pandas, runs, package, stages }
    }

    /// Each topic of `docs/performance.md`, in order.
    pub fn sections(&self) -> [(&'static str, Section); 3] {
        [("peer", self.beside_peer()), ("runs", self.whole_runs()), ("python", self.python())]
    }

    fn beside_peer(&self) -> Section {
        let mut section = Section::new("A day beside its peers");
        let cores = thread::available_parallelism().map_or(1, NonZero::get);
        section.text(format!(
            "Measured on {} ({}), {cores} cores, with {}. Times are medians of {} rounds.",
            processor(),
            env::consts::OS,
            self.peer_version,
            self.peer.len()
        ));
        let [peer_s, pandas_s] = [&self.peer, &self.pandas]
            .map(|runs| Vec::from_iter(runs.iter().map(|run| run.wall_s)));
        let reading_s: Vec<_> = self.stages.iter().map(|times| times.s(READING)).collect();
        let beats = |case| self.runs[&case][0].beats.to_string();
        let mut table = Table::new(["Work", "Time, s", "Range, s", "Of the peer's time", "Beats"]);
        for (name, times_s, others_s, beats) in [
            (
                "sleepecg: beats of both leads",
                peer_s.clone(),
                &peer_s,
                self.peer[0].count.to_string(),
            ),
            ("stwatch: whole analysis", self.times_s(Case::Day), &peer_s, beats(Case::Day)),
            (
                "The same on one thread",
                self.times_s(Case::OneThread),
                &peer_s,
                beats(Case::OneThread),
            ),
            ("Only reading and decoding", reading_s, &peer_s, number(None, 0)),
            ("pandas: reading it as CSV", pandas_s.clone(), &pandas_s, number(None, 0)),
            (
                "stwatch: whole analysis of CSV",
                self.times_s(Case::Csv),
                &pandas_s,
                beats(Case::Csv),
            ),
        ] {
            let [least_s, most_s] =
                [f64::min, f64::max].map(|pick| number(times_s.iter().copied().reduce(pick), 3));
            let (time_s, range_s) = (number(median(&times_s), 3), format!("{least_s} to {most_s}"));
            table.row([name.into(), time_s, range_s, number(ratio(&times_s, others_s), 2), beats]);
        }
        section.table(table);
        for (name, case, others_s, ceiling) in [
            ("a day, of sleepecg's time", Case::Day, &peer_s, 0.35),
            ("a day on one thread, of sleepecg's time", Case::OneThread, &peer_s, 0.55),
            ("a day of CSV, of pandas' time", Case::Csv, &pandas_s, 0.75),
        ] {
            section.at_most(name, ratio(&self.times_s(case), others_s), ceiling);
        }
        section
    }

    fn whole_runs(&self) -> Section {
        let mut section = Section::new("Time and memory");
        let day_s = self.times_s(Case::Day);
        let headings = ["Run", "Input, MB", "Time, s", "CPU, s", "Of a day's time", "Peak, MiB"];
        let mut table = Table::new(headings);
        for case in Case::ALL {
            let (name, runs, times_s) = (case.name(), &self.runs[&case], self.times_s(case));
            let cpu_s: Vec<_> = runs.iter().map(|run| run.cost.cpu_s).collect();
            let peak_mib = runs.iter().map(|run| run.cost.peak_mib).fold(0.0, f64::max);
            let of_day = if times_s.len() == day_s.len() {
                ratio(&times_s, &day_s)
            } else {
                median(&times_s) / median(&day_s)
            };
            let (max_of_day, max_mib) = targets(case);
            if let Some(ceiling) = max_of_day {
                section.at_most(format!("{name}, of a day's time"), of_day, ceiling);
            }
            if let Some(ceiling) = max_mib {
                section.at_most(format!("{name}, MiB"), peak_mib, ceiling);
            }
            table.row([
                name,
                number(runs[0].input_mb, 0),
                number(median(&times_s), 3),
                number(median(&cpu_s), 3),
                number(of_day, 2),
                number(peak_mib, 0),
            ]);
        }
        section.table(table);
        let gain = ratio(&self.times_s(Case::StudyOneJob), &self.times_s(Case::StudyTwoJobs));
        section.text(format!("Two jobs get through a study at {gain:.2} times the rate of one."));
        section.at_least("the rate of two jobs, of one's", gain, 1.7);
        section.detail(
            "Stages are timed on one thread. \"Baseline and noise gate\" is what remains of the front \
             end's time after its other steps.",
        );
        section.detail(self.stage_shares());
        section
    }

    fn python(&self) -> Section {
        let mut section = Section::new("Python");
        let mut table = Table::new(["A day", "Time, s", "Of the command's time", "Added, MiB"]);
        for work in Work::ALL {
            let (name, runs) = (work.name(), &self.package[&work]);
            let times_s: Vec<_> = runs.iter().map(|run| run.wall_s).collect();
            let of_command = ratio(&times_s, &self.times_s(work.command()));
            let added_mib = runs.iter().map(|run| run.added_mib).fold(0.0, f64::max);
            // The array has five times the bytes of the file that the command reads.
            let ceiling = if work == Work::MemoryMap { 1.5 } else { 1.2 };
            section.at_most(format!("{name}, of the command's time"), of_command, ceiling);
            section.at_most(format!("{name}, MiB"), added_mib, 64.0);
            let time_s = number(median(&times_s), 3);
            table.row([name.into(), time_s, number(of_command, 2), number(added_mib, 0)]);
        }
        section.table(table);
        section
    }

    fn stage_shares(&self) -> Table {
        let times_s =
            STAGES.map(|stage| median(&Vec::from_iter(self.stages.iter().map(|all| all.s(stage)))));
        let total_s: f64 = times_s.iter().sum();
        let mut table = Table::new(["Stage", "Time for a day, ms", "Share, %"]);
        for (name, time_s) in STAGES.into_iter().zip(times_s).chain([("All", total_s)]) {
            table.row([name.into(), number(1000.0 * time_s, 0), percent(time_s / total_s, 0)]);
        }
        table
    }

    fn times_s(&self, case: Case) -> Vec<f64> {
        self.runs[&case].iter().map(|run| run.cost.wall_s).collect()
    }
}

/// The most time, as a multiple of a day's, and the most memory in MiB.
fn targets(case: Case) -> (Option<f64>, Option<f64>) {
    match case {
        Case::Day | Case::OneThread | Case::Edf | Case::Csv => (None, Some(64.0)),
        Case::Page | Case::Detector(_) | Case::MuscleNoise | Case::MotionNoise => {
            (Some(2.0), Some(64.0))
        }
        Case::TenDays => (Some(11.0), Some(200.0)),
        Case::TenDaysPage => (None, Some(256.0)),
        Case::TwelveLeads => (Some(11.0), Some(128.0)),
        Case::StudyOneJob | Case::StudyTwoJobs => (None, None),
    }
}

fn median(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[(sorted.len() - 1) / 2].midpoint(sorted[sorted.len() / 2])
}

/// Taken round by round, so that it holds while the machine's speed drifts.
fn ratio(times_s: &[f64], others_s: &[f64]) -> f64 {
    median(&Vec::from_iter(times_s.iter().zip(others_s).map(|(time_s, other_s)| time_s / other_s)))
}

fn processor() -> String {
    let info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    model.map_or(env::consts::ARCH, |(_, name)| name.trim()).to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ratio_is_the_median_of_those_of_the_rounds() {
        assert_eq!(ratio(&[1.0, 2.0, 30.0], &[2.0, 8.0, 3.0]), 0.5);
        assert_eq!(median(&[4.0, 1.0, 9.0, 2.0]), 3.0);
    }
}
