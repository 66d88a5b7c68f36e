from daywell import Study
from daywell.params.file import update_params
from tests.services import caller, enrol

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
