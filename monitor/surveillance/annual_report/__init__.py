"""This package counts what a registry's annual report shows, and has the command that writes it."""
