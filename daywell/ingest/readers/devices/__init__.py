"""Research devices. Each module has ``recognises`` and ``read``."""
