"""Compiled distances between shapes."""
