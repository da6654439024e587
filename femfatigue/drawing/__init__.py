"""The sheet that every figure is drawn on, and the figures that several analyses share."""
