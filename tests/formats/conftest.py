import pytest

from tests.formats.stored import only_inputs
from tests.running import run


@pytest.fixture(scope="session")
def every_sensor(tmp_path_factory):
    """Built from nothing. Tests change only copies of it."""
    run(study := only_inputs(tmp_path_factory.mktemp("every sensor")))
    return study
