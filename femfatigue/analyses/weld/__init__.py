"""Notch stresses, lives and detail classes of welded joints."""
