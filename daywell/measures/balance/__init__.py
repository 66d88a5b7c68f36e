"""Standing balance from a force plate (Grigoryan 2004, ch. 5). It describes sway, and diagnoses nothing."""
