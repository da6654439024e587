"""The welds of a shell model: their lines, line forces and stresses."""
