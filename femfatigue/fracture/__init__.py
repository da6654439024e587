"""Stress intensities, growth laws and crack growth. Lengths are in mm and K in N/mm^1.5."""
