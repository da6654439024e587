"""Models from elsewhere: meshes of any common cell, their surfaces and their stress fields."""
