"""Results in; HTML, CSV and GeoJSON out."""
