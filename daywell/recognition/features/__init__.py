"""Features of windows. A column of the window table is named ``<stream>:<set>:<feature>``."""
