//! The real recordings that the tasks measure and train on.

mod folders;
mod labels;
mod patients;
mod record;
mod windows;

#[allow(unused_imports)]
pub use folders::{Data, Database, Missing};
#[allow(unused_imports)]
pub use patients::Patients;
#[allow(unused_imports)]
pub use record::{Record, map_records};
