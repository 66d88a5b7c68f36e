"""The audit trail, in ``history/``: what each run was given, and what it changed for each person."""
