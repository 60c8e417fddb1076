"""A pytest plugin that puts our class in the place of SciPy's, in the tests that it collects."""

from rbfkit.compat import RBFInterpolator


class Counted(RBFInterpolator):
    made = 0

    def __init__(self, *arguments, **options):
        Counted.made += 1
        super().__init__(*arguments, **options)


def pytest_collection_modifyitems(items):
    for item in items:
        item.module.RBFInterpolator = Counted


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(f"{Counted.made} stand-ins made")
