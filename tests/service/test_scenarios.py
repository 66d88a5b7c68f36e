from urllib.parse import quote

import pytest

from daywell import Study
from daywell.params.file import update_params
from tests.services import START, caller, enrol

REHAB = {"contexts": {"home": {"activities": ["walking", "sitting"], "goals": {"walking": 20}}}}


def test_an_experts_edits_land_in_params_yaml_and_keep_its_comments(study, ann, nurse):
    nurse.put("/scenarios/rehab", json={"contexts": {"gym": {"private": True}}}).raise_for_status()
    nurse.put("/people/ann/scenario", json={"name": "rehab"}).raise_for_status()
    nurse.put("/scenarios/rehab", json=REHAB).raise_for_status()
    assert Study.open(study.root).params.scenario("ann").model_dump(exclude_defaults=True) == REHAB
    assert "# Times without an offset" in (study.root / "params.yaml").read_text()
    assert ann.get("/people/ann/scenario").json()["name"] == "rehab"
    assert nurse.delete("/scenarios/rehab").status_code == 409
    ann.delete("/people/ann/scenario").raise_for_status()
    nurse.delete("/scenarios/rehab").raise_for_status()
    assert Study.open(study.root).params.scenarios == {}


def test_a_wrong_scenario_changes_nothing(study, nurse):
    nurse.put("/scenarios/rehab", json=REHAB)
    before = (study.root / "params.yaml").read_text()
    for plan, words in (({"sensors": ["wirst"]}, "Did you mean wrist?"), ({"goal": {}}, "Did you mean goals?")):
        response = nurse.put("/scenarios/rehab", json={"contexts": {"home": plan}})
        assert response.status_code == 422 and words in response.text
    assert "Did you mean rehab?" in nurse.put("/people/ann/scenario", json={"name": "rehap"}).text
    assert (study.root / "params.yaml").read_text() == before


def test_a_scenario_is_no_way_to_other_peoples_data(study, url, ann, nurse):
    enrol(study, "bob")
    people = {"ann": {"scenario": "shared"}, "cy": {"scenario": "shared"}, "di": {"scenario": "di_only"}}
    update_params(study.root / "params.yaml", {"scenarios": {"shared": REHAB, "di_only": REHAB}, "people": people})
    assert list(ann.get("/scenarios").json()) == list(nurse.get("/scenarios").json()) == ["shared"]
    assert {nurse.put(f"/scenarios/{name}", json={}).status_code for name in ("shared", "di_only", "default")} == {403}
    assert nurse.put("/people/ann/scenario", json={"name": "di_only"}).status_code == 404
    with caller(url, enrol(study, "lead", "expert", ["ann", "cy"])) as lead:
        assert lead.put("/scenarios/shared", json={}).status_code == 204


def test_a_mistake_in_params_yaml_does_not_stop_the_service(study, ann):
    (study.root / "params.yaml").write_text("timezone: [")
    assert list(ann.get("/me").json()["sensors"]) == ["wrist"]


@pytest.mark.parametrize("name", ["Ann's rehab", "am/pm", "+5 squats", "50% (week 2)?"])
def test_an_ordinary_name_is_taken(ann, nurse, name):
    path = f"/scenarios/{quote(name, safe='')}"
    nurse.put(path, json=REHAB).raise_for_status()
    nurse.put("/people/ann/scenario", json={"name": name}).raise_for_status()
    assert ann.get("/people/ann/scenario").json()["name"] == name
    ann.delete("/people/ann/scenario")
    assert nurse.delete(path).status_code == 204 and nurse.get("/scenarios").json() == {}


def test_what_cannot_be_taken_is_said_in_plain_words(ann, nurse):
    for contexts, words in (
        ({"home": {"goals": {"walking": 0}}}, "The goal for walking must be over 0 minutes."),
        ({"home": {"private": True}, "Home": {}}, "Two contexts are named Home."),
        ({"gym": {"activities": ["=5 squats"]}}, "Begin =5 squats with a letter or a digit"),
    ):
        assert words in nurse.put("/scenarios/rehab", json={"contexts": contexts}).json()["detail"]
    label = {"start": START, "end": START + 9, "activity": "+5 squats"}
    assert ann.post("/people/ann/labels", json=[label]).status_code == 204
    formula = label | {"activity": "+5*SUM(A1:A9)"}
    assert "begin the name with a letter or a digit" in ann.post("/people/ann/labels", json=[formula]).text


def test_an_unassigned_scenario_is_its_authors(study, url, nurse):
    nurse.put("/scenarios/rehab", json=REHAB).raise_for_status()
    with caller(url, enrol(study, "locum", "expert", [])) as locum:
        for refusal in (locum.delete("/scenarios/rehab"), locum.put("/scenarios/rehab", json={})):
            assert refusal.status_code == 403 and "written by nurse" in refusal.text
    assert nurse.delete("/scenarios/rehab").status_code == 204
