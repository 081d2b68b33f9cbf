//! What can be known of a stylesheet without running it.
