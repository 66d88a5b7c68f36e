"""Every figure in ``docs/figures.md``. A module with a ``main()`` is one benchmark: ``make bench ONLY=<name>``."""
