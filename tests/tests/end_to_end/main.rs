//! Drives the command line from outside, as its users do.

mod by_example;
mod client;
mod explain;
mod fuzz;
mod live;
mod publish;
mod sandbox;
mod transform;
