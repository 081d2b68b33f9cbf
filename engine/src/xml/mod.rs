//! Reading, editing and saving XML files without changing a byte that was not edited.
