//! The real recordings that the tasks measure and train on.

mod altered;
mod folders;
mod labelled;
mod labels;
mod patients;
mod record;
mod windows;

pub use altered::{Altered, Course};
#[allow(unused_imports)]
pub use folders::{Data, Database, Missing};
pub use labelled::{Labelled, WHOLE_RECORD};
#[allow(unused_imports)]
pub use patients::Patients;
#[allow(unused_imports)]
pub use record::{Record, map_records};
