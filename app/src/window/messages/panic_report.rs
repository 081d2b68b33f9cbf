//! Tells the user where the report of a panic is.

use recto_report::Report;

use super::Banner;
use crate::window::commands::action::Action;

pub fn banner_for(report: Report) -> Banner {
    let event = if report.ended_last_run {
        "An internal error ended Recto the last time."
    } else {
        "Recto met an internal error, and goes on. Your text is safe."
    };
    match report.path {
        Ok(path) => {
            let path = path.display().to_string();
            Banner::error(format!("{event} Please report it, and attach {path}"))
                .with_button("Copy Path", Action::CopyText(path))
        }
        Err(error) => Banner::error(format!("{event} No report could be written: {error}.")),
    }
}
