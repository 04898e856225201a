"""Chooses among the combinations of methods."""
