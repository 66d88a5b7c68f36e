"""What consumer devices and phone apps export. Each module has ``recognises`` and ``read``."""
