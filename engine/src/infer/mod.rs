//! Stylesheets from examples, and their refinement.
