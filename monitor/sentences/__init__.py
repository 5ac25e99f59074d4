"""The sentences that results store are worded here, and nowhere else.

A result holds a sentence's key and values, so its words can be improved or translated without changing any
run. The key is the function's name. Once it is released, neither it nor its arguments may be renamed.
Importing this package makes every key known, so that any stored result can be read.
"""

from importlib import import_module
from pkgutil import iter_modules

for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
