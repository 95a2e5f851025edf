"""The claims about all points of a region, and about all of a move.

They have thousands of cells, so the expansions are in doubles, many cells at a time. Each bound is then moved
to the safe side by more than its rounding can be; docs/certificates.md has the figures.
"""
