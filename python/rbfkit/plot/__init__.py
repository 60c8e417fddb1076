"""Pictures of models and node sets. They need matplotlib, which the extra `plot` has.

Each function draws on `ax`, or on a new figure without it, and returns the axes. None shows the
figure: call `matplotlib.pyplot.show()` or `ax.figure.savefig(path)`.
"""

from ._epsilon import epsilon
from ._models import model, surface
from ._nodes import nodes
from ._uncertainty import power, std
from ._validation import validation

__all__ = ["epsilon", "model", "nodes", "power", "std", "surface", "validation"]
