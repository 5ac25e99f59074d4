"""The reports of the annual and spatial rounds."""
