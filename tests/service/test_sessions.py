import io
import subprocess
from types import SimpleNamespace

import pytest

from daywell.live.database import service_folder
from daywell.params.file import update_params
from daywell.service import limits
from tests.services import PASSWORD, caller, enrol, until


def log_in(url, name="ann", password=PASSWORD):
    return caller(url).post("/login", json={"name": name, "password": password})


def works(url, token):
    return caller(url, token).get("/me").status_code == 200


def test_an_account_from_adding_to_removing_while_the_service_is_up(daywell, study, url, monkeypatch):
    def user(*arguments):
        return daywell("user", *arguments, "--study", study.root)

    monkeypatch.setenv("DAYWELL_PASSWORD", PASSWORD)
    assert user("add", "ann").status == user("add", "eve", "--role", "expert", "--person", "bob").status == 0
    assert user("assign", "eve", "ann", "cy").status == 0
    assert user("list").out.splitlines() == ["ann\twearer\tann\tcontacts: 0", "eve\texpert\tann, cy"]

    token = log_in(url).json()["token"]
    assert caller(url, token).get("/people/ann").status_code == 200
    assert ",ann,ann,GET /people/{person},True,1" in user("log", "--person", "ann").out
    assert user("revoke", "ann").status == 0 and not works(url, token)

    token = log_in(url).json()["token"]
    monkeypatch.setenv("DAYWELL_PASSWORD", "another one")
    assert user("password", "ann").status == 0 and not works(url, token)
    assert log_in(url).status_code == 401

    token = log_in(url, password="another one").json()["token"]
    assert user("remove", "ann").status == 0 and not works(url, token)


@pytest.mark.parametrize(
    ("arguments", "password", "words"),
    [
        (["add", "bob"], "short", "8 to 256 characters"),
        (["add", "../bob"], PASSWORD, "cannot be a name"),
        (["add", "bob", "--person", "a", "--person", "b"], PASSWORD, "exactly one person"),
        (["add", "ann"], PASSWORD, "named ann already"),
        (["remove", "anne"], PASSWORD, "Did you mean ann?"),
        (["assign", "ann", "bob"], PASSWORD, "only their own data"),
        (["contacts", "ann", "nonsense://s3cret"], PASSWORD, "Contact 1 is not an Apprise URL"),
    ],
)
def test_a_mistake_gets_one_line(daywell, study, monkeypatch, arguments, password, words):
    enrol(study, "ann")
    monkeypatch.setenv("DAYWELL_PASSWORD", password)
    status, _, err = daywell("user", *arguments, "--study", study.root)
    assert (status, err.count("\n")) == (2, 1) and words in err and "s3cret" not in err


def test_there_is_no_default_password(daywell, study, monkeypatch):
    monkeypatch.delenv("DAYWELL_PASSWORD", raising=False)
    monkeypatch.setattr("sys.stdin", io.StringIO())
    assert daywell("user", "add", "ann", "--study", study.root).status == 2
    assert daywell("user", "list", "--study", study.root).out == ""


def test_a_token_ends_with_its_time_or_a_logout(study, url):
    first = enrol(study, "ann")
    second = log_in(url).json()["token"]
    caller(url, second).post("/logout").raise_for_status()
    assert works(url, first) and not works(url, second)
    update_params(study.root / "params.yaml", {"live": {"token_hours": 1e-4}})
    brief = log_in(url).json()["token"]
    until(lambda: not works(url, brief))
    assert works(url, first)


@pytest.mark.parametrize("name", ["ann", "nobody"])
def test_failed_logins_are_slowed_alike_for_known_and_unknown_names(study, url, name, monkeypatch):
    monkeypatch.setattr(limits, "time", SimpleNamespace(monotonic=lambda: now))
    token, now, waits = enrol(study, "ann"), 10_000.0, []
    assert [log_in(url, name, "a wrong one").status_code for _ in range(3)] == [401] * 3
    for _ in range(2):
        held_back = log_in(url, name)
        waits.append((held_back.status_code, held_back.headers["Retry-After"]))
        now += int(waits[-1][1])
        assert log_in(url, name, "a wrong one").status_code == 401
    assert waits == [(429, "1"), (429, "2")] and works(url, token)


def test_secrets_are_in_neither_git_nor_the_files_nor_the_log(study, url, caplog):
    caplog.set_level("INFO")
    enrol(study, "ann")
    token = log_in(url).json()["token"]
    refusal = caller(url).post("/login", json={"password": PASSWORD})
    stored = subprocess.check_output(["cat", *service_folder(study).iterdir()])
    assert works(url, token) and refusal.status_code == 422 and b"$argon2id$" in stored
    for secret in (PASSWORD, token):
        assert secret.encode() not in stored and secret not in caplog.text + refusal.text
    assert service_folder(study).stat().st_mode & 0o077 == 0
    (study.root / ".gitignore").unlink()
    subprocess.run(["git", "init", "-q"], cwd=study.root, check=True)
    assert b"service.db" not in subprocess.check_output(["git", "status", "--porcelain", "-uall"], cwd=study.root)


def test_sizes_and_rates_are_limited(ann, nurse, monkeypatch):
    monkeypatch.setattr(limits, "time", SimpleNamespace(monotonic=lambda: 10_000.0))
    assert ann.post("/people/ann/batches", content=b" " * (limits.LARGEST_BODY + 1)).status_code == 413
    assert ann.post("/login", content=iter([b" " * limits.LARGEST_LOGIN] * 2)).status_code == 413
    statuses = [ann.get("/me").status_code for _ in range(limits.BURST + 1)]
    assert set(statuses[: limits.BURST - 2]) == {200} and statuses[-1] == 429
    assert nurse.get("/me").status_code == 200
