"""The parts of the reader of Abaqus results."""
