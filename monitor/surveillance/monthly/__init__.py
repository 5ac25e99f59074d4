"""The monthly warning looks for a rise in the last twelve months of births, and for silence in reporting."""
