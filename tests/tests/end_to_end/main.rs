//! Drives the command line from outside, as its users do.

mod by_example;
mod client;
mod explain;
mod fuzz;
mod limits;
mod live;
mod modular;
mod projects;
mod publish;
mod sandbox;
mod transform;
mod validate;
mod xsltproc;
