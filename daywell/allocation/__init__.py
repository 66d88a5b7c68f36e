"""How many samples to take from each sensor (Thatte et al. 2010)."""
