"""Parametric joints: outlines, supports, loads and notch sites."""
