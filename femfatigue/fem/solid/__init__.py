"""Solids on quadratic tetrahedra: meshes, elasticity and stress fields."""
