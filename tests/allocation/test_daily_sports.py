from benchmarks.allocation import replayed


def test_policies_save_energy_on_real_recordings_and_hold_up_in_replay(public_data, tmp_path):
    means = replayed(public_data("daily-sports"), tmp_path).groupby("objective").mean()
    for objective, saving in {"min_energy": 0.2, "min_energy_free": 0.35, "adaptive": 0.75}.items():
        assert means.energy_saving[objective] >= saving
        assert means.replay_error[objective] <= means.replay_error["equal"] + 0.005
