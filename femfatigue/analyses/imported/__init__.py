"""Other solvers' results, and users' own geometry."""
