"""Seeing which route a solver took."""

from collections import defaultdict

from strlcs_cli import kernel
from strlcs_cli.solvers import Monitor


class Stages(Monitor):
    """Records the name and the total of each stage that a solver begins."""

    def __init__(self):
        super().__init__()
        self.begun = []

    def begin(self, stage, total):
        self.begun.append((stage, total))

    @property
    def names(self):
        return [stage for stage, _ in self.begun]

    def totals_of(self, name):
        return [total for stage, total in self.begun if stage == name]


def record_kernel_calls(monkeypatch):
    """By name, the arguments and the result of each later call of the kernel. Such calls report no stage."""
    calls, kernel_named = defaultdict(list), kernel._kernel_named

    class Recorder:
        def __init__(self, instruction_set):
            self._kernel = kernel_named(instruction_set)

        def __getattr__(self, name):
            def call(*arguments):
                result = getattr(self._kernel, name)(*arguments)
                calls[name].append((arguments, result))
                return result

            return call

    monkeypatch.setattr(kernel, "_kernel_named", Recorder)
    return calls
