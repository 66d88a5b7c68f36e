"""The steps that end in the daily table."""
