"""The flags that give epsilon and the smoothing, or steer the search for them."""

import argparse
import dataclasses
from typing import Any

from .. import kernels
from .._errors import InputError
from .._search import Search, is_auto
from .parser import number


def searchable(options: argparse.Namespace, name: str, default: Any, extended: bool) -> Any:
    """The number or the Search for "epsilon" or "smoothing"."""
    text, bounds = getattr(options, name), getattr(options, f"{name}_bounds")
    if bounds is not None and text not in (None, "auto"):
        raise InputError(
            f"--{name} and --{name}-bounds are both given. Leave out one or the other."
        )
    if bounds is not None:
        pair: Any = tuple(number(part, f"--{name}-bounds", False) for part in bounds.split(","))
        return Search(pair, options.norm)
    value = default if text is None else number(text, f"--{name}", extended)
    implied = name == "smoothing" and (options.sigma is not None or options.robust) and value == 0
    return Search(norm=options.norm) if is_auto(value) or implied else value


def steered(
    arguments: dict[str, Any], options: argparse.Namespace, groups: list[str] | None
) -> dict[str, Search]:
    """What to change among the `arguments` of a fit, to give it the criterion and the groups.

    The searches of a fit share those, so any one may carry them.
    """
    if options.criterion is None and groups is None:
        return {}
    kernel, epsilon, smoothing = (arguments[name] for name in ("kernel", "epsilon", "smoothing"))
    others = is_auto(kernel) or options.scale in ("auto", "anisotropic")
    if isinstance(smoothing, Search):
        name, search = "smoothing", smoothing
    elif isinstance(epsilon, Search) and (others or kernels.get(kernel).needs_epsilon):
        name, search = "epsilon", epsilon
    elif others:
        name, search = "smoothing", Search((smoothing, smoothing), options.norm)
    else:
        raise InputError(
            f"{'--criterion' if options.criterion else '--groups'} steers a search, and nothing "
            "here is searched for. Pass --smoothing auto or --kernel auto, or leave it out."
        )
    return {name: dataclasses.replace(search, criterion=options.criterion, groups=groups)}
