"""Grigoryan's drift: how far a day has moved from the days before it."""
