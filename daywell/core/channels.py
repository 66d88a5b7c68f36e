"""Channels of ``epochs`` that tell of the other channels, and are no measures themselves."""

HOURS_AHEAD = "hours_ahead"
"""How far the clock in a row's stamp was ahead of the person's zone. Only rows from a journey have it."""

WEAR_FLAGS = {
    **dict.fromkeys(("worn", "is_worn", "wear", "wearing", "on_wrist", "on_body"), 1),
    **dict.fromkeys(("not_worn", "nonwear", "non_wear", "off_wrist", "off_body"), 0),
}
"""Channels of zeros and ones, each with the value that means worn."""
