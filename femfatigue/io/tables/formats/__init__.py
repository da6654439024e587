"""One module for each format of tables and signals. Each defines `FORMAT`, a `grids.TableFormat`."""
