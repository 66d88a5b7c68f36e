"""Messages to the care team, through Apprise. Nothing is sent unless the user has configured an address."""

from daywell.delivery.notifications.sending import VARIABLE, DeliveryError, addresses, send

__all__ = ["VARIABLE", "DeliveryError", "addresses", "send"]
