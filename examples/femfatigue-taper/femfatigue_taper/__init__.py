"""An example femfatigue plug-in."""
