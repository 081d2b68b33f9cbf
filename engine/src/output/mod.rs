//! Serializers: the xml, html and text output methods.
