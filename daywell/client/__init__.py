"""The Python client of the live service."""

from daywell.client.client import Client

__all__ = ["Client"]
