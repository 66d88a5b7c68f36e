import pandas as pd
from playwright.sync_api import expect

from daywell.ingest.datasets.writing import signal_table, write_table
from daywell.params.file import update_params
from tests.service.phone import move, phone, tap
from tests.services import PASSWORD, motion


def test_a_new_wearer_teaches_a_model_falls_and_gets_help(
    browser, daywell, study, url, receiver, monkeypatch, tmp_path
):
    monkeypatch.setenv("DAYWELL_PASSWORD", PASSWORD)
    scenarios = {"rehab": {"contexts": {"home": {"activities": ["sitting", "running"]}}}}
    update_params(study.root / "params.yaml", {"scenarios": scenarios, "live": {"answer_within_s": 0.5}})
    assert daywell("user", "add", "ann", "--study", study.root).status == 0
    assert daywell("user", "contacts", "ann", receiver.url, "--study", study.root).status == 0

    with phone(browser, url, "ann") as page:
        page.get_by_role("combobox", name="Scenario").select_option("rehab")
        tap(page, "Guide me")
        for activity in ("sitting", "running"):
            expect(page.get_by_text(f"Next: {activity} (home)")).to_be_visible()
            tap(page, "Record")
            expect(page.get_by_text(f"Keep {activity}")).to_be_visible()
            with page.expect_response("**/labels"):
                move(page, activity, 68)
        assert page.evaluate("spoken")[-1] == "That was the last one. Thank you."
        expect(page.get_by_text("Live labels start after the next nightly run")).to_be_visible()

        assert daywell("run", "--strict", "--study", study.root).status == 0
        assert set(study.table("activities").activity) >= {"sitting", "running"}

        for activity in ("sitting", "running"):
            move(page, activity, 12)
            expect(page.locator("#activity")).to_have_text(activity)

        write_table(tmp_path / "fall.csv", signal_table(pd.Timestamp("2026-03-01T08:00Z"), 25, motion("fall", 16)))
        options = ("--url", url, "--user", "ann", "--speed", 0, "--buffer", tmp_path / "buffer")
        replayed = daywell("stream", tmp_path / "fall.csv", *options)
        assert replayed.status == 0 and "check-in: fall" in replayed.out
        assert "gave no answer" in receiver.wait_for("ann may have fallen at 08:00 UTC on 01 March 2026")

        page.goto(f"{url}/reports/people/ann/index.html")
        expect(page.locator(".js-plotly-plot").first).to_be_visible()
