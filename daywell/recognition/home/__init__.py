"""Life at home, as fixed sensors see it (Ince et al. 2008)."""
