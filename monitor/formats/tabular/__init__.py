"""From the bytes of a file, however it was saved, to a table of text with typed columns."""
