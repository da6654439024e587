"""The remaining life of a flaw."""
