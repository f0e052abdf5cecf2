//! The real recordings that the tasks measure and train on.

mod altered;
mod folders;
mod labelled;
mod labels;
mod patients;
mod record;
mod watched;
mod windows;

pub use altered::{Altered, Course};
pub use folders::{Data, Database, Missing};
pub use labelled::{Labelled, WHOLE_RECORD};
pub use patients::Patients;
pub use record::{Record, map_records};
pub use watched::{Told, told_episodes, watch};
