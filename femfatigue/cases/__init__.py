"""Per analysis: its case schema and the function that runs it."""
