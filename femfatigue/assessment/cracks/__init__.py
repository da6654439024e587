"""From a flaw and a load to its growth and its life, for every analysis that has a crack."""
