"""Whole regions: `covering` asks about a box of targets, and `placing` about a floor."""
