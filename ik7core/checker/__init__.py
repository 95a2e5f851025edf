"""The checker of certificates. docs/certificates.md has their format and the argument.

It imports nothing of ik7 but its errors, so it shares no code with the model, the search or any relaxation.
"""

FORMAT = "ik7-certificate"
VERSION = 3
"""The latest version of the format. A certificate is written as version 2 unless it needs this one."""

KNOWN_METHODS = frozenset(
    {"objective", "reach", "overlap", "held", "inside", "half-angle", "putinar", "step"}
)
"""The methods of proof that can be checked. They are named here so that asking does not load FLINT."""
