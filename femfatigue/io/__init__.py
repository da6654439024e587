"""Tables, meshes and result files."""
