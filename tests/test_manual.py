"""The manual builds with no broken link, is searched with no network, and its tutorials work as written."""

import functools
import os
import re
import subprocess
import sys
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The build is strict, so a broken link or anchor, or a page that is not in the menu, fails it."""
    folder = tmp_path_factory.mktemp("manual")
    done = subprocess.run(
        [sys.executable, "-m", "mkdocs", "build", "-d", folder], cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return folder


def test_the_readme_links_to_files_that_exist():
    links = re.findall(r"\]\(([^)#]+)", (ROOT / "README.md").read_text())
    assert links and [link for link in links if not (ROOT / link).exists()] == []


def test_the_manual_is_searched_without_an_outside_host(site, browser):
    with ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(SimpleHTTPRequestHandler, directory=site)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url, page, asked = f"http://127.0.0.1:{server.server_port}/", browser.new_page(), []
        page.route(
            lambda address: not address.startswith(url), lambda route: (asked.append(route.request.url), route.abort())
        )
        try:
            page.goto(f"{url}index.html?q=systemd")
            page.locator("#mkdocs-search-results a[href*='operations.html']").first.wait_for()
        finally:
            server.shutdown()
    assert asked == []


def script_of(page):
    """The lines after a prompt, and the blocks of Python, in order."""
    for language, text in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
        if language == "python":
            yield f"python - <<'END'\n{text}END"
        elif language == "console":
            yield from (line[2:] for line in text.splitlines() if line.startswith("$ "))


@pytest.mark.parametrize(
    ("name", "sets", "shown", "made"),
    [
        ("care-team", ["covid-onsets"], ["alert", "Noted for", "nightsignal"], "ward/reports/evaluation.html"),
        ("data-engineer", ["devices"], ["latest.cwa,rejected", "ax3_testfile.cwa"], "restored/data/raw/p02/wrist"),
        ("researcher", ["fitabase", "daily-sports"], ["usual", "paired interval"], "cohort/reports/cohort.html"),
    ],
)
def test_a_tutorial_runs_as_written(name, sets, shown, made, public_data, prefect_url, tmp_path):
    (tmp_path / "Downloads").mkdir()
    for one in sets:
        (tmp_path / "Downloads" / one).symlink_to(public_data(one))
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        ["bash", "-exc", "\n".join(script_of(ROOT / "docs" / "tutorials" / f"{name}.md"))],
        cwd=tmp_path,
        env=os.environ | {"HOME": str(tmp_path), "PATH": path, "PREFECT_API_URL": prefect_url},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr[-3000:]
    assert [text for text in shown if text not in done.stdout] == [] and (tmp_path / made).exists()
