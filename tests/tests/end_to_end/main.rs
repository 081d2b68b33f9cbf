//! Drives the command line from outside, as its users do.

mod client;
mod fuzz;
mod live;
mod publish;
mod sandbox;
mod transform;
