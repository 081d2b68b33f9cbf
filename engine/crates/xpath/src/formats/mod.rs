//! Formatting as pure functions: number pictures, numbering, collation, dates, strings and digests.

mod collation;
pub mod crypto;
pub mod dates;
mod decimal;
mod numbering;

pub mod strings;

pub use collation::{CaseOrder, Collator};
pub use decimal::{DecimalFormat, format_number};
pub use numbering::{LetterValue, NumberFormat, NumberOptions};
