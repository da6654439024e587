"""Grids of crossing beams: elastic response, plastic collapse, moving loads and deck design."""
