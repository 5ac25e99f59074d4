"""This package reads case files: the names of their columns, and the values in each."""
