//! The page: shows a transformation's result as a browser would, and lets the author write in it.
//!
//! Each module uses only those above it.
//!
//! | Module | Job |
//! |---|---|
//! | `result` | The window's copy of the result documents, and the files that they refer to |
//! | `dom` | Blitz, which styles, lays out and paints |
//! | `math` | Lays out MathML |
//! | `projection` | Keeps the DOM equal to the part of a result that is near the screen |
//! | `marks` | Where the source's tags and hidden nodes belong in the text, and room for them |
//! | `preview` | Patches in, pixels and geometry out. It scrolls, but has no caret |
//! | `snapshot` | Draws a whole page at once, without a window |
//! | `text` | Goes between source positions and the laid-out text |
//! | `included` | The marks on text from other files |
//! | `widget` | The caret, the selection and input |

mod dom;
mod included;
mod marks;
mod math;
mod preview;
mod projection;
mod result;
mod snapshot;
mod text;
mod widget;

pub use dom::{Media, Word, machine_has_fonts};
pub use included::file_at;
pub use marks::{ChangeMarks, MarginMark};
pub use result::{OutputInfo, OutputKind, PageInputs, Syntax};
pub use snapshot::{Snapshot, SnapshotRequest};
pub use widget::{Event, Highlight, HighlightKind, Page, View, Width};
