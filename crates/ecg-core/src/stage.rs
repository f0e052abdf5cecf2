use crate::Error;

/// A streaming step of the analysis.
///
/// A stage takes input in pieces of any size, keeps bounded state, and gives the same output
/// however the input was cut. It may hold output back for a bounded time, which its
/// documentation states. After an error it may have taken a part of that input, so start anew.
pub trait Stage: Sized {
    /// A piece of input, such as a [`Block`](crate::Block) or a slice of beats.
    type Input: ?Sized;
    /// The collection that output is appended to.
    type Output: Default;

    /// Takes any amount of input, even none, and appends whatever is now final.
    fn push(&mut self, input: &Self::Input, out: &mut Self::Output) -> Result<(), Error>;

    /// Ends the recording and appends what was held back.
    fn finish(self, out: &mut Self::Output) -> Result<(), Error>;

    /// Processes a whole recording in one call.
    fn run(mut self, input: &Self::Input) -> Result<Self::Output, Error> {
        let mut out = Self::Output::default();
        self.push(input, &mut out)?;
        self.finish(&mut out)?;
        Ok(out)
    }
}
