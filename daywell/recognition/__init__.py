"""From recordings to what happened: activities, contexts, rooms, who was heard, and falls."""
