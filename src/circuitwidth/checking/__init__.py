"""Checking results from the definitions, with no search and no code from `search`."""
