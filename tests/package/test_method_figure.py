"""The script that docs/method.md names still draws its figure."""

import subprocess
import sys

from sequences import ROOT


def test_the_figure_is_drawn(tmp_path):
    subprocess.run([sys.executable, ROOT / "tests/benchmarks/method_figure.py", tmp_path / "method.png"], check=True)
    assert 20_000 < (tmp_path / "method.png").stat().st_size < 150_000
