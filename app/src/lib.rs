//! Recto.
