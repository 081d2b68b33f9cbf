//! Numbers, dates and strings as XSLT and EXSLT format them. Nothing here reads a tree.
