"""From a connection graph to a layout and bounds. Methods see integers, never names or files."""
