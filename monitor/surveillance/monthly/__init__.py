"""The monthly warning: a rise in the last twelve months of births, and silence in the reporting."""
