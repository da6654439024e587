"""The lightest plated deck."""
