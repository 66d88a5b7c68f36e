"""From files to validated recordings: the readers, their checks, and the importers of public data."""
