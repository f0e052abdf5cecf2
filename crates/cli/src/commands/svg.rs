//! The flag of the commands that can draw their result.

use std::path::PathBuf;

use st_report::Figure;
use stwatch::io::OutputFile;

#[derive(Debug, clap::Args)]
pub(super) struct SvgFlag {
    /// Also draw the result in this file, whose name ends in .svg
    #[arg(long, value_name = "FILE", value_parser = svg_path, help_heading = "Figure")]
    svg: Option<PathBuf>,
}

/// The ending keeps a slip from replacing a recording.
fn svg_path(text: &str) -> Result<PathBuf, &'static str> {
    let is_svg = text.to_ascii_lowercase().ends_with(".svg");
    is_svg.then(|| text.into()).ok_or("give a name that ends in .svg")
}

impl SvgFlag {
    pub(super) fn is_given(&self) -> bool {
        self.svg.is_some()
    }

    /// Writes the figure if it was asked for, and gives the number of failures. Such a failure is
    /// told here, so that the result is still printed.
    pub(super) fn write(&self, draw: impl FnOnce() -> Option<Figure>) -> usize {
        let Some((path, figure)) = self.svg.as_ref().and_then(|path| Some((path, draw()?))) else {
            return 0;
        };
        usize::from(OutputFile::save(path, figure.svg()).map_err(crate::exit::error).is_err())
    }
}
