"""Every weld of a shell model."""
