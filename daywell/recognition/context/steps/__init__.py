"""The steps that name the context, and join it with activities."""
