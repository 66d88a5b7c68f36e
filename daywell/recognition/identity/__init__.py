"""Whose voice or footsteps a recording holds (Grigoryan 2004, ch. 3). It sorts recordings, and is no access control."""
