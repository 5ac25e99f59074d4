"""From the bytes of a map, however it was saved, to polygons with their ids and coordinate system."""
