"""Proofs for whole regions: for all values of some given joints, there are values of the others.

`linkage` has the chain, `settling` finds a solution at a cell's middle, `enclosure` and `sweeping` extend it
to the cell, `refuting` proves that a cell has none, and `dividing` decides which to try and where to split.
"""
