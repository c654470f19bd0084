"""Advice comes out as arguments that can be pasted into a call."""

import ast
import inspect
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
import pytest

import roughcov

pytestmark = pytest.mark.filterwarnings("ignore::roughcov.RoughcovWarning")

CRATES = Path(__file__).parents[3] / "crates"
RELEASED = CRATES / "runner/tests/fixtures/release-0.2.0"
DATA = pd.read_csv(RELEASED / "data.csv")


def pasted(text: str) -> dict[str | None, Any]:
    call = ast.parse(f"fit({text})", mode="eval").body
    assert isinstance(call, ast.Call)
    return {keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords}


def said(data: Any, **arguments: Any) -> str:
    try:
        return "\n".join(roughcov.fit(data, **{"estimator": "triangle"} | arguments).warnings)
    except ValueError as error:
        return str(error)


def test_all_advice_in_the_source_names_an_argument() -> None:
    files = [
        path for crate in ("data", "analysis") for path in (CRATES / crate).glob("src/**/*.rs")
    ]
    source = "".join(path.read_text(encoding="utf-8") for path in files)
    names = set(re.findall(r'(?:Advice::\w+|and_switch)\(\s*"(?:no-)?([a-z-]+)"', source))
    assert len(names) > 10
    calls = (roughcov.fit, roughcov.Fit.estimate)
    known = {name for call in calls for name in inspect.signature(call).parameters}
    assert {name.replace("-", "_") for name in names} <= known


def with_values(*last: Any) -> Any:
    return DATA.assign(value=[*DATA.value[: -len(last)], *last])


def wide(*variables: str) -> Any:
    columns = {
        f"{name}_{day}": DATA.value[20 * day : 20 * day + 20].to_numpy()
        for name in variables
        for day in range(5)
    }
    return pd.DataFrame({"id": range(20), **columns})


@pytest.mark.parametrize(
    ("data", "given", "before", "expected"),
    [
        (with_values(-999, 9999), {}, "give ", {"missing": [-999, 9999]}),
        (with_values('a "b" \u200b\'c'), {}, "give ", {"missing": 'a "b" \u200b\'c'}),
        (wide("is", "or"), {"layout": "wide"}, "choose one with ", {"value": "is"}),
        (wide("cd4"), {}, "are times, give ", {"layout": "wide"}),
        (
            DATA.assign(time=[f"{1 + day % 12:02}/03/2024" for day in DATA.time]),
            {},
            "give ",
            {"date_order": "dmy"},
        ),
        (DATA, {"centering": "raw"}, "from zero; use ", {"centering": "residual"}),
        (
            DATA.assign(value=DATA.value - 101),
            {"transform": "log"},
            "with ",
            {"transform": "asinh"},
        ),
    ],
)
def test_following_advice_settles_the_matter(
    data: Any, given: dict[str, Any], before: str, expected: dict[str, Any]
) -> None:
    value = r'(?:"(?:[^"\\]|\\.)*"|\[.*?\])'
    found = re.search(rf"{before}(\w+={value})", said(data, **given))
    assert found is not None
    assert pasted(found[1]) == expected
    assert found[0] not in said(data, **given | expected)


def test_a_warning_that_0_2_stored_is_worded_too() -> None:
    (warning,) = roughcov.load(RELEASED / "likelihood").warnings
    advice = pasted(warning.split("no distribution: ")[1])
    assert advice == {"estimator": "triangle", "intervals": True}


def test_a_folder_keeps_advice_as_data_and_names_as_they_are(
    command: Callable[..., str], tmp_path: Path
) -> None:
    file = tmp_path / "my --id data.csv"
    with_values(-999).to_csv(file, index=False)
    command("fit", file, "--no-figures", "--out", tmp_path / "fit")
    fit = roughcov.load(tmp_path / "fit")
    assert file.name in fit.warnings[0]
    assert fit.warnings[0].endswith("give missing=-999")
    assert file.name in fit.summary()
    assert "give --missing=-999" in (tmp_path / "fit/report.html").read_text(encoding="utf-8")
    with pytest.raises(ValueError, match=f"`sheet` is .*{file.name} is not a workbook"):
        roughcov.fit(file, sheet="one")
