//! Formatting as pure functions: number pictures, numbering, collation, dates and strings.

mod collation;
pub mod dates;
mod decimal;
mod numbering;

pub mod strings;

pub use collation::{CaseOrder, Collator};
pub use decimal::{DecimalFormat, format_number};
pub use numbering::{LetterValue, NumberFormat, NumberOptions};
