"""The work of the flows, as plain functions on a study. They run in workers, without the four big tools.

Most take a study and one person, bring that person's partitions up to date, and return how many they built.
A module's ``VERSION`` is part of its keys: raise it when the same inputs should give another result.
"""
