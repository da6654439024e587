"""Damage of a known stress on an S-N curve."""
