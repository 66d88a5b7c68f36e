import multiprocessing

from daywell.service import workers
from tests.services import batches, caller, enrol, motion, send, serving, until


def test_a_large_study_is_shared_among_processes_and_one_that_dies_is_replaced(study, monkeypatch):
    monkeypatch.setattr(workers, "_PEOPLE_A_WORKER", 1)
    monkeypatch.setenv("DAYWELL_WORKERS", "2")
    token, _, fall = enrol(study, "ann"), enrol(study, "bob"), batches(motion("fall", 16))
    others = set(multiprocessing.active_children())
    with serving(study) as url, caller(url, token) as ann:
        send(ann, "ann", fall[:2])
        started = set(multiprocessing.active_children()) - others
        assert len(started) == 2
        for process in started:
            process.kill()
        until(lambda: ann.post("/people/ann/batches", json=fall[2]).is_success)
        assert send(ann, "ann", fall[3:])[-1]["check_in"]["cause"] == "fall"
    assert set(multiprocessing.active_children()) == others
