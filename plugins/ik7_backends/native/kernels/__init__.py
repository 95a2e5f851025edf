"""The compiled interior-point iteration, from vector registers up."""
