"""This package reads births as statistics offices publish them.

`finding` and `grid` find the table among its titles and notes. `axes` sorts its columns into counts and
labels, which `labels` reads with the help of `words`. `figures` says what each number counts, and `adding`
makes one plain row of them for each place and year, by the rules of `sums`.
"""
