//! The small languages of XSLT and EXSLT, as pure functions: number pictures, collation, dates,
//! strings and the attributes of `xsl:output`.

mod collation;
pub mod dates;
mod decimal;
mod numbering;
mod output_format;
pub mod strings;

pub use collation::{CaseOrder, Collator};
pub use decimal::{DecimalFormat, format_number};
pub use numbering::{LetterValue, NumberFormat, NumberOptions};
pub use output_format::{Method, OutputFormat};
