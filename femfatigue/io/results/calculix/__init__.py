"""The parts of the reader of CalculiX results."""
