"""The runner, on small steps of its own."""

from datetime import date

import pandas as pd
import pytest

from daywell import pipeline
from daywell.core.errors import DaywellError
from daywell.steps.declaring import Each, Once, step
from daywell.steps.graph import check_order
from daywell.steps.reads import last, last_recorded, own_earlier, same_day, whole
from daywell.steps.runner import applies
from daywell.steps.stored import UndeclaredInputError
from daywell.storage.data_set import NUMBER, DataSet
from daywell.storage.tables import HEART
from tests.places import with_params
from tests.studies import make_study

IN, OUT = (DataSet(name, f"data/interim/{{person}}/{name}", {"x": NUMBER}) for name in ("in", "out"))


def put(study, day, x, key="k"):
    study.stored(IN, "ann").write(f"2026-03-0{day}", key, pd.DataFrame({"x": [float(x)]}))


def values(study):
    return study.stored(OUT, "ann").read_all().x.tolist()


def summing(read, version=1, **more):
    @step(version=version, parts=Each(IN), reads={"days": read}, writes=[OUT], **more)
    def total(days):
        return pd.DataFrame({"x": [days.read_all().x.sum()]})

    return total


@pytest.fixture
def study(tmp_path):
    study = make_study(tmp_path)
    for day in (1, 2, 3, 6):
        put(study, day, day)
    return study


@pytest.mark.parametrize(
    ("read", "sums", "rebuilt"),
    [(last(2, IN), [1, 3, 5, 6], 1), (last_recorded(2, IN), [1, 3, 5, 9], 2), (whole(IN), [12] * 4, 4)],
)
def test_a_step_gets_its_days_and_is_rebuilt_only_when_they_change(study, read, sums, rebuilt):
    total = summing(read)
    assert (total(study, "ann"), values(study), total(study, "ann")) == (4, sums, 0)
    put(study, 3, 3, key="made anew, with the same rows")
    assert total(study, "ann") == 0
    put(study, 3, 30)
    assert total(study, "ann") == rebuilt
    assert summing(read, version=2)(study, "ann") == 4


def test_a_step_carries_on_from_its_own_day_before(study):
    @step(version=1, parts=Each(IN), reads={"today": same_day(IN), "before": own_earlier(1, OUT)}, writes=[OUT])
    def running_total(today, before):
        return today + before.read_all().x.sum()

    running_total(study, "ann")
    put(study, 2, 20)
    assert (running_total(study, "ann"), values(study)) == (3, [1, 21, 24, 30])


def test_people_share_parameters_only_while_their_settings_are_the_same(study):
    def last_month(params, person):
        return (params.person(person).until or date.max).month

    @step(version=1, parts=Once("all"), reads={}, params=[last_month], writes=[OUT])
    def month(last_month):
        return pd.DataFrame({"x": [last_month]})

    def months(study):
        built = [month(study, person) for person in ("ann", "bob", "cy")]
        return built, [study.stored(OUT, person).read("all").x[0] for person in ("ann", "bob", "cy")]

    assert months(with_params(study, people={"bob": {"until": "2026-05-01"}})) == ([1, 1, 1], [12, 5, 12])
    assert months(with_params(study, people={"bob": {"until": "2026-06-01"}})) == ([0, 1, 0], [12, 6, 12])


def test_only_declared_parameters_count(study):
    @step(version=1, parts=Once("all", IN), reads={}, params=["wellness.alert_rate"], writes=[OUT])
    def rate(alert_rate):
        return pd.DataFrame({"x": [alert_rate]})

    rate(study, "ann")
    assert rate(with_params(study, wellness={"learning_days": 7}), "ann") == 0
    assert (rate(with_params(study, wellness={"alert_rate": 0.1}), "ann"), values(study)) == (1, [0.1])


def test_no_day_after_the_last_is_read_or_kept(study):
    total = summing(whole(IN))
    total(study, "ann")
    total(study, "ann", date(2026, 3, 3))
    assert values(study) == [6] * 3
    total(with_params(study, people={"ann": {"until": "2026-03-02"}}), "ann", date(2026, 3, 3))
    assert values(study) == [3] * 2


def test_a_day_that_gives_nothing_is_not_tried_again(study):
    @step(version=1, parts=Each(IN), reads={"today": same_day(IN)}, writes=[OUT])
    def large(today):
        return today if today.x[0] > 2 else None

    assert (large(study, "ann"), large(study, "ann"), values(study)) == (4, 0, [3, 6])
    put(study, 3, 0)
    assert (large(study, "ann"), values(study)) == (1, [6])


def test_a_step_applies_while_it_has_something_to_make_or_remove(study):
    total = summing(last(1, IN))
    total(study, "ann")
    study.stored(IN, "ann").keep_only(())
    assert applies(total, study, "ann", date.max, {}) and not applies(total, study, "bob", date.max, {})
    total(study, "ann")
    assert not applies(total, study, "ann", date.max, {})


def test_reading_more_than_was_declared_is_an_error(study):
    @step(version=1, parts=Each(IN), reads={"days": last(2, IN)}, writes=[OUT])
    def peeking(days):
        return days.read("2026-03-06")

    with pytest.raises(UndeclaredInputError, match="in 2026-03-06"):
        peeking(study, "ann")
    with pytest.raises(TypeError, match="takes study, which it does not declare"):
        step(version=1, parts=Each(IN), reads={}, writes=[OUT])(lambda study: None)
    with pytest.raises(TypeError, match="declares days, which it does not take"):
        step(version=1, parts=Each(IN), reads={"days": whole(IN)}, writes=[OUT])(lambda: None)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"bpm": 900.0}, "bpm is 900"),
        ({"quality": None}, "quality is None"),
        ({"bpm": "fast"}, "wrong type"),
        ({"pbm": 60.0}, "no column pbm"),
        ({"sensor": "a"}, "a row stands twice"),
    ],
)
def test_a_bad_output_is_never_stored_and_nor_are_those_beside_it(study, change, reason):
    rows = pd.DataFrame({"sensor": ["a", "b"], "time": pd.Timestamp(0, tz="UTC"), "bpm": 60.0, "quality": 1.0})

    @step(version=1, parts=Once("all"), reads={}, writes=[OUT, HEART])
    def faulty():
        return pd.DataFrame({"x": [1.0]}), rows.assign(**change)

    with pytest.raises(DaywellError, match=reason):
        faulty(study, "ann")
    assert values(study) == [] and study.table("heart").empty


def test_a_list_out_of_order_is_refused():
    with pytest.raises(ValueError, match="measure_heart reads private, so it must come after predict_contexts"):
        check_order([pipeline.measure_heart, pipeline.predict_contexts])
    with pytest.raises(ValueError, match="both write"):
        check_order([pipeline.measure_heart] * 2)
    with pytest.raises(ValueError, match="not declared"):
        check_order([summing(whole(IN))])
