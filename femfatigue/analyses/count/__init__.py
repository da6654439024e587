"""`femfatigue count`: the cycles of a signal file."""
