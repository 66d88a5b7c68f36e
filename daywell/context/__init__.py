"""Context: where someone is, and what that says about their activity and their sensors (Xu 2011)."""
