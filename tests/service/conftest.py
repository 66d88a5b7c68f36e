import pytest

from tests.services import caller, enrol, serving
from tests.studies import make_study


@pytest.fixture
def study(tmp_path):
    return make_study(tmp_path / "study")


@pytest.fixture
def url(study):
    with serving(study) as address:
        yield address


@pytest.fixture
def ann(study, url):
    with caller(url, enrol(study, "ann")) as http:
        yield http


@pytest.fixture
def nurse(study, url):
    with caller(url, enrol(study, "nurse", "expert", ["ann"])) as http:
        yield http
