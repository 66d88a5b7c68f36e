"""Daily measures from what is worn. Each local day first becomes a table with a row for every minute."""
