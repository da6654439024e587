"""Collapse of a grillage, and its fatigue under traffic."""
