"""Quay cranes to BS 5400-10."""
