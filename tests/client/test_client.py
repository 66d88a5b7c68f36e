import json

import numpy as np
import pandas as pd
import pytest

from daywell.client import Client
from daywell.core.errors import DaywellError
from daywell.ingest.datasets.writing import signal_table, write_table
from daywell.live.accounts import Accounts
from daywell.live.database import Database
from tests.services import PASSWORD, START, enrol, free_port, motion, raw_rows, serving
from tests.studies import make_study


@pytest.fixture
def study(tmp_path):
    study = make_study(tmp_path / "study", {"wrist": {"kind": "accelerometer", "unit": "m/s2"}}, timezone="Asia/Tokyo")
    enrol(study, "ann")
    return study


def second(number, sensor="wrist"):
    x, y, z = motion("walking", 1).T * 9.8
    return {sensor: {"time": START + number + np.arange(25) / 25, "x": x, "y": y, "z": z}}


def test_it_buffers_while_the_service_is_away_even_across_its_own_restart(study, tmp_path):
    port, answers = free_port(), []
    arguments = (f"http://127.0.0.1:{port}", "ann", PASSWORD)
    with Client(*arguments, buffer=tmp_path / "buffer") as client:
        with serving(study, port):
            assert client.send(second(0))["time"] == pytest.approx(START + 0.96, abs=1e-3)
        assert client.send(second(1)) is None
        client.label(START, START + 3, "walking")
        assert not client.flush(timeout_s=0) and client.waiting == 2
    with Client(*arguments, buffer=tmp_path / "buffer", on_answer=answers.append) as client:
        assert client.send(second(2)) is None and list(client.account()["sensors"]) == ["wrist"]
        with serving(study, port):
            assert client.flush() and len(answers) == 2
    np.testing.assert_allclose(raw_rows(study, "ann").time, START + np.arange(75) / 25, rtol=0, atol=1e-6)
    assert "walking" in (study.raw / "ann" / "labels.csv").read_text()


def test_it_logs_in_again_and_a_refused_batch_is_kept_without_holding_up_the_rest(study, tmp_path):
    with serving(study) as url, Client(url, "ann", PASSWORD, buffer=tmp_path / "buffer") as client:
        assert client.send(second(0, "ankle")) is None and "no sensor ankle" in client.refused[0]
        with Database(study) as database:
            Accounts(database).revoke_all("ann")
        assert client.send(second(1))
    (kept,) = (tmp_path / "buffer" / "refused").iterdir()
    assert "ankle" in json.loads(kept.read_text())["streams"]
    with pytest.raises(DaywellError, match="holds the data of ann"):
        Client(url, "bob", PASSWORD, buffer=tmp_path / "buffer")


def test_stream_reads_a_file_as_the_study_would_and_twice_stores_once(daywell, study, tmp_path, monkeypatch):
    values, path = (motion("walking", 10) * 9.80665).round(3), tmp_path / "walk.csv"
    write_table(path, signal_table(pd.Timestamp("2026-03-02T18:00:00"), 25, values))
    with serving(study) as url:
        command = ("stream", path, "--url", url, "--user", "ann", "--speed", 0, "--buffer", tmp_path / "buffer")
        monkeypatch.setenv("DAYWELL_PASSWORD", "a wrong one")
        assert "the password is wrong" in daywell(*command).err
        monkeypatch.setenv("DAYWELL_PASSWORD", PASSWORD)
        assert daywell(*command, "--sensor", "wirst").status == 2
        assert daywell(*command).out.splitlines()[0] == "2026-03-02 18:00:03  stored"
        assert len([json.loads(line) for line in daywell(*command, "--json").out.splitlines()]) == 3
    stored = raw_rows(study, "ann")
    np.testing.assert_allclose(stored.time, START + np.arange(250) / 25, rtol=0, atol=1e-6)
    np.testing.assert_allclose(stored[["x", "y", "z"]], values, atol=1e-4)
