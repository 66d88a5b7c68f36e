"""The report in Chromium, opened from disk."""

import json
from datetime import timedelta

import plotly.graph_objects as go
import pytest

from daywell.delivery.report.steps import write_overview, write_page
from tests.delivery.report.cohort import LAST_DAY, write_days, write_events, write_everything
from tests.studies import make_study

NAME = '<img src=x onerror=alert(1)> "Zoë" #1 50%?'
LABEL = "<a href='x'>l</a></script><b>{{7*7}}&amp;"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    people = {"gone": {"until": LAST_DAY - timedelta(days=9)}}
    study = make_study(tmp_path_factory.mktemp("study"), timezone="Europe/London", people=people, simulated=True)
    write_everything(study, NAME, LABEL)
    for person, status in {"calm": "usual", "fell": "usual", "new": "learning", "odd": "watch"}.items():
        write_days(study, person, [status])
    write_events(study, "fell", ("2026-03-31 01:30", "fall", "an impact"))
    write_days(study, "silent", ["usual", "no_data", "no_data"])
    write_days(study, "behind", ["usual"], last=LAST_DAY - timedelta(days=3))
    write_days(study, "gone", ["alert"], last=people["gone"]["until"])
    (study.raw / "empty").mkdir()
    for number in range(10):
        write_days(study, f"p{number}", ["usual"])
    (study.raw / "p7" / "profile.yaml").write_text("name: José O'Brien-Møller", encoding="utf-8")
    for person in study.people():
        write_page(study, person)
    return write_overview(study)


@pytest.fixture
def page(browser, report):
    """The first page on a phone. Any error, dialogue or request that leaves the report's folder fails the test."""
    tab, problems = browser.new_page(viewport={"width": 360, "height": 740}), []
    tab.on("console", lambda message: message.type in ("error", "warning") and problems.append(message.text))
    for event in ("pageerror", "dialog", "requestfailed"):
        tab.on(event, problems.append)
    inside = (report.parent.as_uri(), "data:", "blob:")
    tab.on("request", lambda request: request.url.startswith(inside) or problems.append(request.url))
    tab.goto(report.as_uri())
    yield tab
    tab.close()
    assert problems == []


def visit(page, person):
    page.get_by_role("link", name=person, exact=True).click()
    page.wait_for_selector("body[data-charts=drawn]")


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_those_who_need_a_look_come_first_and_no_silence_passes_for_a_good_day(page):
    groups = {name: page.locator(f"#{name} tbody th").all_inner_texts() for name in ("look", "unknown", "left")}
    assert groups == {"look": ["fell", NAME, "odd"], "unknown": ["silent", "behind", "empty"], "left": ["gone"]}
    text = page.inner_text("main")
    for words in (
        "Resting heart rate 68 bpm, usually 57 to 63",
        "Possible fall, Tue 31 Mar at 02:30",
        "No data for 2 days",
        "Out of date",
        "Simulated",
    ):
        assert words in text
    assert text.index("Possible fall") < text.index("silent") < text.index("calm")
    assert fits(page)
    page.get_by_label("Find a person").fill("CAL")
    assert page.locator("tbody th:visible").all_inner_texts() == ["calm"]


def test_a_page_shows_everything_on_a_phone_and_on_paper_and_markup_stays_text(page):
    visit(page, NAME)
    assert page.inner_text("h1") == NAME
    assert page.locator("main img, main svg a, a[href=x]").count() == 0
    for section in ("score", "events", "measures", "timeline", "model", "quality"):
        assert LABEL in page.text_content(f"#{section}")
    assert LABEL in page.locator("#timeline .legendtext").all_text_contents()
    assert "68 bpm, above the usual 57 to 63" in page.inner_text("#measures")
    assert page.locator("#model tbody td").all_inner_texts() == ["90%", "10%", "10", "·", "100%", "30"]
    assert "version 3" in page.inner_text("#versions")
    assert page.locator("#actogram image").count() == 1
    assert page.locator(".chart").count() == page.locator(".chart:has(svg)").count() == 6
    assert fits(page)

    page.evaluate(
        "addEventListener('beforeprint', () => window.printed = document.querySelector('svg').width.baseVal.value)"
    )
    assert page.pdf().startswith(b"%PDF")
    assert page.evaluate("printed") == 680


def test_a_person_with_no_results_has_a_page_that_says_so(page):
    visit(page, "empty")
    assert "No recording has been scored" in page.inner_text(".verdict")


def test_the_figures_are_valid_and_hold_the_results(report):
    text = (report.parent / "people" / NAME / "index.html").read_text()
    figures = [go.Figure(json.loads(part.split("</script>")[0])) for part in text.split('"application/json">')[1:]]
    score, *_, actogram, activities, _ = figures
    assert {trace.name: len(trace.x) for trace in score.data[1:]} == {
        "Usual": 9,
        "Watch": 1,
        "Alert": 1,
        "Learning": 5,
        "No data": 1,
    }
    assert [actogram.data[0].z[-1][hour * 4] for hour in (3, 10, 12)] == [0, 1, None]
    lying = next(trace for trace in activities.data if trace.name == "Lying")
    assert lying.x == pytest.approx([7] * 4, abs=0.05)


def test_the_search_forgives_spelling_survives_going_back_and_is_named_in_print(page):
    for text in ("jose", "obrien", "Moller, jose"):
        page.get_by_label("Find a person").fill(text)
        assert page.locator("tbody th a:visible").all_inner_texts() == ["p7"]
    visit(page, "p7")
    page.go_back()
    page.emulate_media(media="print")
    page.get_by_text("Only 1 of 19 people are shown").wait_for(timeout=10_000)
    assert page.locator("tbody th a:visible").all_inner_texts() == ["p7"]
