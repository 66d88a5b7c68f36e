"""The activity model that needs no labels, trained on public recordings."""
