"""Meshing, linear elasticity and stress fields."""
