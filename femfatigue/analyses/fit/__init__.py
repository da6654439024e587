"""`femfatigue fit`: an S-N curve from a table of fatigue tests."""
