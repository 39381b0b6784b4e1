"""All code in the README and the manual runs as pasted, and prints what they show."""

import doctest
import re
import runpy
import textwrap
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import nx_cft

ROOT = Path(__file__).parents[1]
PAGES = {path.stem: path.read_text("utf-8") for path in (ROOT / "doc").glob("*.rst")}
README = (ROOT / "README.rst").read_text("utf-8")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")


def block(language):
    (text,) = re.findall(rf"code-block:: {language}\n\n((?:    .*\n|\n)+)", README)
    return textwrap.dedent(text).strip()


@pytest.mark.filterwarnings("ignore:.*non-interactive")
def test_the_first_command_leaves_a_picture_and_says_where(capsys, tmp_path):
    (script,) = re.findall(r"python (examples/\S+)", README)
    runpy.run_path(str(ROOT / script))
    kept, valid, harm, where = capsys.readouterr().out.splitlines()
    assert kept.endswith(" of 1,997 links")
    assert valid.endswith("True")
    assert harm.endswith("cuts off 21 sites and lengthens 111 routes")
    assert where.endswith(str(tmp_path.resolve() / "backbone.png"))
    assert plt.imread("backbone.png").std() > 0


def test_the_script_of_the_readme(capsys):
    exec(block("python"), {})
    assert capsys.readouterr().out.strip() == block("text")
    assert plt.imread("plan.png").std() > 0


def test_ci_runs_the_test_command_of_the_readme():
    (command,) = re.findall(r"^    (.*tox)$", README, re.MULTILINE)
    assert command in (ROOT / ".ci" / "run").read_text("utf-8").splitlines()


@pytest.mark.parametrize("name", sorted(n for n in PAGES if ">>>" in PAGES[n]))
def test_the_code_of_a_page(name, request):
    """Whatever follows a fresh ``import`` of the package stands on its own."""
    if name == "budgets":  # its local searches would take minutes
        request.getfixturevalue("compiled")
    recipes = re.split(r"\n\n(?=(?:>>> import .*\n)*>>> import .*nx_cft)", PAGES[name])
    runner = doctest.DocTestRunner()
    for text in recipes:
        runner.run(doctest.DocTestParser().get_doctest(text, {}, name, None, 0))
    assert runner.tries
    assert not runner.failures


def test_no_page_has_code_that_is_not_run():
    for text in PAGES.values():
        assert set(re.findall(r"code-block:: (\w+)", text)) <= {"console"}
        assert not re.search(r"^(?!\s*\.\. ).*::$", text, re.MULTILINE)


@pytest.mark.parametrize("module", [nx_cft, nx_cft.lower_bounds])
def test_every_public_name_is_in_the_reference_with_an_example(module):
    for name in set(module.__all__) - {"lower_bounds"}:
        assert f"   {name}\n" in PAGES["reference"] + PAGES["constructions"]
        assert ">>> " in getattr(module, name).__doc__, name


@pytest.mark.parametrize("index", [[0, 1, 2] * 2, [[*"aabbcc"], [0, 1] * 3]])
def test_the_join_of_floods_takes_any_index(index):
    names, examples = {}, doctest.DocTestParser().get_examples(PAGES["gis"])
    while "water" not in names:
        exec(examples.pop(0).source, names)
    names["roads"].index = index
    while "periods" not in names:
        exec(examples.pop(0).source, names)
    assert names["depth"][100].tolist() == [900, 0, 0, 500, 500, 500]
