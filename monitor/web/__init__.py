"""This package is `monitor serve`, which lets staff do the registry's job in a browser.

`auth` logs visitors in. `views/` draw pages from the reports' templates. They read only through `queries`,
and change things only through the public functions. Long work is a job (`jobs`), which runs one of the
`tasks` in a process of its own.
"""
