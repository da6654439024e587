"""From a site's stress, a load and a design basis to a life: the rules that every analysis shares."""
