//! The strips around the panes.

mod banner;
mod menu;
mod status;
mod style;

pub use banner::Banner;
pub use menu::{MenuItem, menu_bar, toolbar};
pub use status::{Notice, breadcrumb, status_line};
