//! Counts the lines that a warning is about.

/// How often something was found, and the first line that had it.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Tally {
    pub(super) count: u64,
    first_line: u64,
}

impl Tally {
    pub(super) fn add(&mut self, line: u64, count: u64) {
        if self.count == 0 {
            self.first_line = line;
        }
        self.count += count;
    }

    /// `line 7`, or `line 7 and 2 more`, if there are any.
    pub(super) fn lines(self) -> Option<String> {
        match self.count {
            0 => None,
            1 => Some(format!("line {}", self.first_line)),
            count => Some(format!("line {} and {} more", self.first_line, count - 1)),
        }
    }
}
