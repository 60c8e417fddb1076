"""Packages that only some features need."""

import importlib
from typing import Any


def require(module: str, package: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"This needs {package}. Install it with: pip install {package} "
            f'(or, in a clone, pip install ".[{extra}]").'
        ) from error
