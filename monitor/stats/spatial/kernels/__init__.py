"""The compiled loops of the spatial scans."""
