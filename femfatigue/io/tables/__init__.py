"""Tables and measured signals, as people and loggers save them."""
