"""Lets atheris see what the package runs. Its import hook misses an editable install."""

import inspect
import sys

import atheris


def instrument(*prefixes):
    for name, module in list(sys.modules.items()):
        if not name.startswith(prefixes):
            continue
        classes = [c for c in vars(module).values() if inspect.isclass(c) and c.__module__ == name]
        for owner in (module, *classes):
            for function in vars(owner).values():
                if inspect.isfunction(function) and function.__module__ == name:
                    atheris.instrument_func(function)
