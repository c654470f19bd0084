"""Checks the splits, the scores and the cache of accuracy.py against closed forms."""

from pathlib import Path
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

from accuracy_data import with_splits
from accuracy_peers import Peer
from accuracy_scores import Failed, conditional, scores


def test_brownian_motion_is_predicted_by_its_bridge_and_its_last_value() -> None:
    grid = np.linspace(0, 1, 5)
    reply = {"mean": 2 * grid, "covariance": np.minimum.outer(grid, grid), "noise_sd": 0}
    train = pd.DataFrame({"id": [1, 1, 2], "time": [0.25, 0.75, 0.5], "value": [1, 4, 0]})
    test = pd.DataFrame({"id": [1, 2], "time": [0.5, 1], "value": [3.5, 1]})
    rows = conditional(reply, grid, train, test)
    np.testing.assert_allclose(rows["prediction"], [2.5, 1])
    np.testing.assert_allclose(rows["observation_se"] ** 2, [1 / 8, 1 / 2])
    density = np.log([NormalDist(2.5, 8**-0.5).pdf(3.5), NormalDist(1, 2**-0.5).pdf(1)]).mean()
    assert scores(rows) == pytest.approx({"rmse": 2**-0.5, "log_density": density, "coverage": 0.5})


def test_a_random_level_shrinks_and_a_negative_eigenvalue_is_dropped() -> None:
    reply = {"mean": [0, 0], "covariance": [[3, 5], [5, 3]], "noise_sd": 2}
    train, test = (pd.DataFrame({"id": [1], "time": [time], "value": [6]}) for time in (0, 0.5))
    rows = conditional(reply, np.array([0, 1]), train, test)
    np.testing.assert_allclose(rows[["prediction", "observation_se"]], [[3, 6**0.5]])


def test_the_error_of_the_fit_counts_unless_the_program_gives_a_density() -> None:
    rows = pd.DataFrame({"value": [9], "prediction": 0, "observation_se": 3, "fit_se": 4})
    density = np.log(NormalDist(0, 5).pdf(9))
    assert scores(rows) == pytest.approx({"rmse": 9, "log_density": density, "coverage": 1})
    own = rows.assign(log_density=-7, observation_lower=-8, observation_upper=8)
    assert scores(own) == {"rmse": 9, "log_density": -7, "coverage": 0}
    with pytest.raises(Failed):
        scores(rows.assign(prediction=np.nan))


def test_splits_hold_out_inner_visits_and_last_thirds() -> None:
    data = pd.DataFrame({"id": [1] * 6 + [2] * 3 + [3] * 2, "time": [*range(6), 0, 1, 9, 0, 1]})
    splits = with_splits(data).iloc[:, 2:].replace({"train": ".", "test": "x", "unused": "u"})
    assert splits.agg("".join).to_dict() == {
        "between0": ".x.....x...",
        "between1": "...x...x...",
        "ahead0": "....xx.....",
        "ahead1": "........u..",
    }


def test_a_peer_is_asked_again_only_after_a_change(tmp_path: Path) -> None:
    adapter = tmp_path / "peer.R"
    script = "input <- file('stdin', 'r'); n <- 0; while (length(readLines(input, 1))) "
    adapter.write_text(script + """cat('{"asked":', n <- n + 1, '}\\n')""")
    peer = Peer(adapter, "1.0", tmp_path, 60)
    asked = [peer.estimate(grid, [])["asked"] for grid in ([0.0], [1.0], [0.0])]
    peer.version = "1.1"
    asked.append(peer.estimate([0.0], [])["asked"])
    adapter.write_text(adapter.read_text() + "\n")
    assert [*asked, peer.estimate([0.0], [])["asked"]] == [1, 2, 1, 3, 4]
