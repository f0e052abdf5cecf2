//! The peers: `sleepecg`, the fastest open beat detector that we know of, and the CSV reader of pandas.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use anyhow::{Context, Result};
use ecg_core::Block;

use super::encode::{DAY_S, RATE_HZ};

/// Holds a day of both leads in memory. For each empty line that it reads it finds their beats, and
/// for any other it reads that file. Warnings are errors, since sleepecg only warns when it lacks its
/// C core. Each is timed on its second run in a row, since a first one can spend half its time
/// waiting for new memory.
const SCRIPT: &str = "\
import sys, time, warnings, numpy, pandas, sleepecg
warnings.simplefilter('error')
rate_hz, samples = map(int, sys.argv[2:])
leads = [numpy.resize(lead, samples) for lead in numpy.fromfile(sys.argv[1], '<f8').reshape(2, -1)]
def count(path):
    if path:
        return len(pandas.read_csv(path))
    return [len(sleepecg.detect_heartbeats(lead, rate_hz, backend='c')) for lead in leads][0]
print(f'sleepecg {sleepecg.__version__} and pandas {pandas.__version__}', flush=True)
for line in sys.stdin:
    count(line.strip())
    start = time.perf_counter()
    found = count(line.strip())
    print(time.perf_counter() - start, found, flush=True)
";

pub struct Peer {
    python: Child,
    answers: BufReader<ChildStdout>,
    version: String,
}

#[derive(Debug, Clone, Copy)]
pub struct PeerRun {
    pub wall_s: f64,
    /// The beats in the first lead, or the rows.
    pub count: usize,
}

impl Peer {
    /// Loads `source`, repeated to a day.
    pub fn start(python: &Path, source: &Block, scratch: &Path) -> Result<Self> {
        let path = scratch.join("leads.f64");
        let samples_mv = source.leads().flatten().map(|&uv| f64::from(uv) / 1000.0);
        fs::write(&path, samples_mv.flat_map(f64::to_le_bytes).collect::<Vec<_>>())?;
        let mut command = Command::new(python);
        command.args(["-c", SCRIPT]).arg(path);
        command.args([RATE_HZ, RATE_HZ * DAY_S].map(|number| number.to_string()));
        let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut python = child.with_context(|| python.display().to_string())?;
        let answers = BufReader::new(python.stdout.take().context("no pipe from Python")?);
        let mut peer = Self { python, answers, version: String::new() };
        peer.version = peer.answer().context("`pip install sleepecg pandas`, or give --python")?;
        Ok(peer)
    }

    pub fn version(&self) -> &str {
        &self.version
    }

    pub fn detect(&mut self) -> Result<PeerRun> {
        self.ask("")
    }

    pub fn read_csv(&mut self, path: &Path) -> Result<PeerRun> {
        self.ask(path.to_str().context("the temporary folder's name is not Unicode")?)
    }

    fn ask(&mut self, line: &str) -> Result<PeerRun> {
        writeln!(self.python.stdin.as_ref().context("no pipe to Python")?, "{line}")?;
        let answer = self.answer()?;
        let (wall_s, count) = answer.split_once(' ').context("a peer gave no time")?;
        Ok(PeerRun { wall_s: wall_s.parse()?, count: count.parse()? })
    }

    fn answer(&mut self) -> Result<String> {
        Ok((&mut self.answers).lines().next().context("the peers did not run")??)
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        let _ = self.python.wait();
    }
}
