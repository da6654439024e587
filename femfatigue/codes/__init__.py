"""Design codes, one module each."""
