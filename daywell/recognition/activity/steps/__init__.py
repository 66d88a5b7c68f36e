"""The steps from recordings to each window's activity, and the commands that work on their data."""
