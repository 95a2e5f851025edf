"""Frozen values, checked when they are made. Always metres and radians."""
