//! Running a stylesheet, and keeping its result up to date.
