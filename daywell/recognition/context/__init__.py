"""Context: where someone is, and what that says about their activity and their sensors (Xu 2011)."""

UNKNOWN = "unknown"
"""The context of a strange place, and of time for which nothing tells the place."""
