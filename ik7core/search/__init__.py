"""Bound, extract, polish, tighten, branch."""
