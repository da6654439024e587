"""The parts of the reader of MED files."""
