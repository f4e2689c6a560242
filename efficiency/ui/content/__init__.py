"""What the pages say and chart of a view. Nothing here draws, so that all of it can be kept."""
