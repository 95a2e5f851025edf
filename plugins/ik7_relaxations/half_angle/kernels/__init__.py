"""The compiled parts of building an SDP."""
