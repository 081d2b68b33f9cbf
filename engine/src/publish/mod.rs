//! Writing a result out as a site.
