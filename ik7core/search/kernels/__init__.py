"""The compiled parts of the search: the local solver and the bound."""
