//! Tables and checks, and how they reach the docs.

mod page;
mod section;
mod table;

pub use page::write_section;
pub use section::Section;
pub use table::{Table, in_words, number, percent};
