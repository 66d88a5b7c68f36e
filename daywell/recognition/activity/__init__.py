"""Activity models: features, a selector, a window classifier and a temporal decoder."""
