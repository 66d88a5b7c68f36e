def test_the_demo_says_it_is_simulated_and_finds_what_was_planted(tmp_path, daywell):
    from daywell import Study

    outcome = daywell("demo", tmp_path)
    assert outcome.status == 0, outcome.err
    assert "simulated" in outcome.out
    study = Study.open(tmp_path)
    scores = study.table("wellness")
    assert set(scores.person[scores.status == "alert"]) == {"sim02"}
    assert list(scores.person[scores.status == "no_data"]) == ["sim03"]
    assert (study.table("validation").status == "rejected").sum() == 1
    assert set(study.table("allocation").person) == {"sim01", "sim02", "sim03"}
    first_row = next(line for line in daywell("status", "--study", tmp_path).out.splitlines() if "sim0" in line)
    assert first_row.split()[0] == "sim02"
    assert "resting heart rate" in first_row.lower()
