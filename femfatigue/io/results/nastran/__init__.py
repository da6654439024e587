"""The parts of the reader of Nastran results."""
