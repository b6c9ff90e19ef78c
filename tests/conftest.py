import json
import multiprocessing
import os
import random
import shutil
import sys
from contextlib import contextmanager
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from strlcs_cli.cli.app import run
from strlcs_cli.kernel._native import KERNELS
from strlcs_cli.run import chunks, pools
from strlcs_cli.solvers import control

pytest.register_assert_rewrite("oracle")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("STRLCS_EXAMPLES", "70")),  # CI asks for more
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Commands that the tests start must be those of this environment.
os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
for name in "COLUMNS", "NO_COLOR", "FORCE_COLOR", "TTY_COMPATIBLE":
    os.environ.pop(name, None)


def pytest_collection_modifyitems(items):
    """Solvers are tried on odd pairs, whose notices are not the point."""
    for item in items:
        if item.path.parent.name in ("solvers", "kernel"):
            item.add_marker(pytest.mark.filterwarnings("ignore::UserWarning"))


def pytest_runtest_setup(item):
    for marker in item.iter_markers("needs"):
        if not (shutil.which(marker.args[0]) or find_spec(marker.args[0])):
            (pytest.fail if os.environ.get("STRLCS_REQUIRE_TOOLS") else pytest.skip)(f"needs {marker.args[0]}")


@pytest.fixture(params=list(KERNELS))
def each_kernel(request, monkeypatch):
    monkeypatch.setattr("strlcs_cli.kernel.INSTRUCTION_SET", request.param)
    return KERNELS[request.param]


@pytest.fixture
def routes(monkeypatch):
    """Changes fields of the default `Routes` for the rest of the test, so that the public functions use them too."""
    return lambda **changes: monkeypatch.setattr(control, "USUAL_ROUTES", replace(control.USUAL_ROUTES, **changes))


@pytest.fixture
def without_lanes(routes):
    """Small pairs take the route of large ones."""
    routes(short_pairs=False)


@pytest.fixture
def whole_table(routes):
    """A context in which the solvers have no band and no route for short pairs."""

    @contextmanager
    def context():
        before = control.USUAL_ROUTES
        routes(short_pairs=False, band="never")
        try:
            yield
        finally:
            routes(**vars(before))

    return context


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def is_refusal(self, *words, status=1):
        assert (self.status, self.err.count("\n")) == (status, 1), self.err
        assert self.err.startswith("strlcs: error: ")
        return all(word in self.err for word in words)


@pytest.fixture
def strlcs(capfd, tmp_path, monkeypatch):
    """Runs a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capfd.readouterr())

    return command


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return write_file


@pytest.fixture
def in_tiny_chunks(monkeypatch):
    """Each chunk has a few pairs, and goes to a worker. Gives the workers that were started."""

    @contextmanager
    def context(start_method, seed=0):
        rng, started, start = random.Random(seed), [], pools.ProcessPool.start
        with monkeypatch.context() as patch:
            patch.setattr(multiprocessing, "get_start_method", lambda allow_none=False: start_method)
            patch.setattr(pools.ProcessPool, "seconds_before_workers", 0)
            patch.setattr(chunks.Pace, "work", 1)
            patch.setattr(chunks.Pace, "learn", lambda pace, *_: setattr(pace, "work", 10 ** rng.uniform(5, 6.7)))
            patch.setattr(pools.ProcessPool, "start", lambda *given: started.append(start(*given)) or started[-1])
            yield started
        assert not multiprocessing.active_children()

    return context
