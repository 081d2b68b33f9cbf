//! Content models: what is valid, and what fits where.
