"""The parts of the reader of Ansys results."""
