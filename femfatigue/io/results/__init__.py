"""Readers of the meshes and results that other programs write."""
