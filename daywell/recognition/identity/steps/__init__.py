"""The steps that enrol voices and footsteps, and screen recordings."""
