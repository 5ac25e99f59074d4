"""The columns of a case file: their names, and how each is read."""
