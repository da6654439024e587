"""Design procedures: cranes, bridges, concrete and detail classes."""
