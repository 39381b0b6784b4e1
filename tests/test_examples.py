import runpy
import warnings
from pathlib import Path

import matplotlib.pyplot as plt


def test_the_example_of_the_readme(capsys):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*non-interactive")
        runpy.run_path(str(Path(__file__).parents[1] / "examples" / "plot_backbone.py"))
    plt.close("all")
    kept, valid = capsys.readouterr().out.splitlines()
    assert kept.endswith(" of 1,997 links")
    assert valid.endswith("True")
