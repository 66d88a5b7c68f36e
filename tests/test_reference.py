import re
from pathlib import Path

import pytest
from ruamel.yaml import YAML

from daywell.reference import PAGES
from daywell.stages import stages

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("page", PAGES)
def test_a_generated_page_is_up_to_date(page):
    assert (ROOT / "docs" / page).read_text(encoding="utf-8") == PAGES[page](), "run: make docs"


def test_the_repositorys_own_stages_are_those_of_the_declarations():
    assert YAML(typ="safe").load(ROOT / "dvc.yaml") == {"stages": stages()}


def test_every_parameter_is_described():
    assert [line for line in PAGES["parameters.md"]().splitlines() if line.endswith("|  |")] == []


def test_every_figure_in_the_readme_stands_in_the_figures():
    shown = (
        (ROOT / "README.md").read_text(encoding="utf-8").partition("## What has been shown")[2].partition("\n## ")[0]
    )
    figures = set(re.findall(r"\d+(?:\.\d+)?%?", (ROOT / "docs" / "figures.md").read_text(encoding="utf-8")))
    assert set() < set(re.findall(r"\d+(?:\.\d+)?%?", shown)) <= figures
