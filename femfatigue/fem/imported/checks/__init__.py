"""Checks that a field of stress can be the solution on its mesh. They need no material or loads."""
