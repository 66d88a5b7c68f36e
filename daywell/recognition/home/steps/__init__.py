"""The steps from a home's events to rooms, activities and routines."""
