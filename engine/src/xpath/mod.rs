//! XPath 1.0: parsing and evaluation.
