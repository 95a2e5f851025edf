"""URDF files: `skeleton` checks the XML, `parser` reads it, `tree` finds the chain and `reader` walks it."""
