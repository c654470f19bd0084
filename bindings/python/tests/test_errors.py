"""Bad input raises Python's own errors, in Python's own words."""

import pickle
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest

import roughcov


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"estimator": "pace"}, '`estimator` must be one of "triangle", "square", "likelihood"'),
        ({"bandwidth": 0.1}, "`bandwidth` is for the triangle and the square"),
        ({"estimator": "square", "bandwidth": np.nan}, '`bandwidth` must be "cv", or a share'),
        ({"grid": 2.5}, "`grid` must be a whole number from"),
        ({"seed": -1}, "`seed` must be a whole number"),
        ({"threads": 0}, "`threads` must be None or a whole number above 0"),
        ({"threads": 10**6}, "`threads` must be from 1 to"),
        ({"components": 2, "variance_explained": 0.9}, "not both"),
        ({"variance_explained": 95}, "`variance_explained` must be above 0 and at most 1"),
        ({"domain": (1, 0)}, "`domain` must be a start and a later end"),
        ({"domain": (0.4, 0.6)}, "widen `domain`"),
        ({"intervals": "no"}, "`intervals` must be true or false"),
        ({"transform": "log"}, 'transform="asinh" takes any value'),
        ({"value": "vaule"}, "vaule"),
        ({"ids": [1]}, "`ids` does not apply to a frame"),
    ],
)
def test_bad_arguments_are_named(curves: Any, arguments: dict[str, Any], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        roughcov.fit(curves, **arguments)


@pytest.mark.parametrize(
    ("data", "arguments", "message"),
    [
        (np.ones((5, 3)), {}, "give `times`"),
        (pd.DataFrame(np.ones((5, 3))), {}, "the columns have no names"),
        (np.ones((5, 3)), {"times": [1, 2]}, r"each of the 2 `times`, but have the shape \(5, 3\)"),
        (np.ones((2, 2)), {"times": [1, np.nan]}, "has no time"),
        (np.ones((2, 2)) * 1j, {"times": [1, 2]}, "complex"),
        (np.ones((2, 2)), {"times": [1, 2], "ids": "aa".split("-") * 2}, "'aa' comes twice"),
        (np.ones((2, 2)), {"times": [1, 2], "ids": [1]}, "1 `ids` for 2 subjects"),
        ([[1, 2], [3]], {"times": [1, 2]}, "give a list of times for each"),
        ([[1, 2], [3]], {"times": [[1, 2], [3, 4]]}, "curve 1 has 2 times and 1 values"),
        ({"id": [1, 1], "time": [1, 2], "value": [1]}, {}, "differ in length"),
        ({"id": [1, 1], "time": [1, 2], "value": [1, np.inf]}, {}, "row 2"),
        ({"id": [1, 1], "time": [1, 2], "value": [1, "lost"]}, {}, 'missing="lost"'),
        ({"a": [1], "b": [1], "c": [1]}, {}, "give `id` and `time` and `value`"),
        ({"id": [], "time": [], "value": []}, {}, "cannot fit"),
        (pd.DataFrame(), {}, "the data"),
        ([], {}, "cannot fit"),
    ],
)
def test_bad_data_are_explained(data: Any, arguments: dict[str, Any], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        roughcov.fit(data, **arguments)


def test_other_faults_have_their_usual_types(fit: roughcov.Fit, tmp_path: Path) -> None:
    with pytest.raises(TypeError, match="must be a frame"):
        roughcov.fit(None)
    for read in (roughcov.fit, roughcov.load):
        with pytest.raises(FileNotFoundError):
            read(tmp_path / "absent")
    with pytest.raises(ValueError, match="fit.json"):
        roughcov.load(tmp_path)
    with pytest.raises(ValueError, match="did you mean `layout`"):
        fit.scores({"id": [1], "time": [0.5], "value": [1]}, layuot="long")
    with pytest.raises(ValueError, match="`at`, row 2: time 7 is outside the domain"):
        fit.predict(at=[0.5, 7])
    with pytest.raises(ValueError, match="dates"):
        fit.predict(at=pd.Timestamp("2020-01-01"))
    with pytest.raises(ValueError, match="read-only"):
        fit.mean[0] = 1
    with pytest.raises(AttributeError):
        fit.mean = fit.variance


def test_a_damaged_pickle_is_refused(fit: roughcov.Fit) -> None:
    damaged = pickle.dumps(fit).replace(b'"eigenvalues"', b'"eigenvaluez"')
    with pytest.raises(ValueError, match="eigenvalues"):
        pickle.loads(damaged)


def test_a_table_that_no_memory_could_hold_is_refused() -> None:
    curves = roughcov.simulate(n=100_000, r=1, seed=1)
    fit = roughcov.fit(roughcov.simulate(seed=1), domain=(0, 1), intervals=False)
    with pytest.raises(ValueError, match="GB of memory"):
        fit.predict(curves, at=np.full(5_000_000, 0.5))


def test_warnings_point_at_the_call_and_their_advice_works(curves: Any) -> None:
    coded = curves.assign(value=curves.value.mask(curves.index % 20 == 0, -999))
    with pytest.warns(roughcov.RoughcovWarning) as caught:
        fit = roughcov.fit(coded, intervals=False)
    assert [str(warning.message) for warning in caught] == fit.warnings
    assert {warning.filename for warning in caught} == {__file__}
    assert "missing=-999" in fit.warnings[0] and "--" not in fit.summary().replace("---", "")
    assert roughcov.fit(coded, missing=-999, intervals=False).observations == 456
