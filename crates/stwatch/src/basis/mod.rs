//! KL bases of the user's own.

mod file;
#[cfg(feature = "fit")]
mod trainer;

pub use file::{read_basis, write_basis};
#[cfg(feature = "fit")]
pub use trainer::BasisTrainer;
