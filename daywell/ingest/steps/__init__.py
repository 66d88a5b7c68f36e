"""The steps from raw files to validated recordings."""
