"""Arrays in, frozen results out. Nothing here knows of anomalies, files or SQL."""
