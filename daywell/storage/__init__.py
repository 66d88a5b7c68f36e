"""How derived data is kept on disk: written whole, and rebuilt only when its inputs change."""
