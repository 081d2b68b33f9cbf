//! Editing commands: functions from a document and a selection to edits.
