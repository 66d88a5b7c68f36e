"""The wellness monitor. It reads the daily table and nothing else."""
