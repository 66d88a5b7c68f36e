from pathlib import Path

from daywell.params.reference import reference


def test_the_reference_page_is_current():
    page = Path(__file__).parents[2] / "docs" / "parameters.md"
    assert page.read_text(encoding="utf-8") == reference(), "Run: make docs"


def test_every_parameter_is_described():
    assert [line for line in reference().splitlines() if line.endswith("|  |")] == []
