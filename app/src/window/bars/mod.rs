//! The strips around the panes.

mod banner;
mod menu;
mod status;

pub use banner::Banner;
pub use menu::{MenuItem, menu_bar, toolbar};
pub use status::{Notice, breadcrumb, status_line};
