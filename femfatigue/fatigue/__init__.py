"""Cycles, counting, S-N curves, damage and fitting. Arrays in, arrays out."""
