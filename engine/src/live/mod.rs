//! The live protocol: edits in, patches out.
