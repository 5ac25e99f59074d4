"""This package reads births as statistics offices publish them.

`grid` finds the table among its titles and notes, `labels` says what its words mean, `figures` says what each
number counts, and `adding` makes one row of them for each place and year.
"""
