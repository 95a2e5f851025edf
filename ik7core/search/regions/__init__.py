"""Proofs for whole regions: for all values of some given joints, there are values of the others.

`linkage` has the chain, `settling` finds a solution at a cell's middle, `enclosure` and `sweeping` extend it
to the cell, `refuting` proves that a cell has none, and `dividing` decides which to try and where to split.

The *given* variables are a target's shifts and roll, or the place of the base on a floor. A *cell* is a box
of them. A *witness* proves that a target has a solution for every point of a cell, and a *refutation* that it
has one for none.
"""
