"""A study's own steps on files and DataFrames, with no study: the functions that ``daywell`` offers to notebooks."""
