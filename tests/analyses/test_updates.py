"""Working groups' own catch advice, from their files and their choices."""

import pandas as pd
import pytest

import fishref


@pytest.mark.parametrize(
    ("case", "tolerance"),
    [
        ("blue-whiting-2024", 0.01),
        ("herring-celtic-sea-2017", 0.01),
        ("horse-mackerel-western-2020", 0.01),
        ("plaice-eastern-channel-2020", 0.01),
        ("whiting-celtic-sea-2020", 0.035),  # the group's forecast is stochastic
    ],
)
def test_the_groups_catch_follows_from_its_settings(reference, case, tolerance):
    folder = reference / "oracles/ices-advice/updates" / case
    settings = fishref.AdviceSettings.from_file(folder / "settings.yaml")
    stock = fishref.read_stock(next(folder.glob("assessment.*")), **settings.reading())
    advice = fishref.advise(stock, settings.updated({"uncertainty.draws": 100}))
    expected = pd.read_csv(folder / "expected.csv").iloc[0]
    assert advice.catch_options["catch"][expected["option"]] == pytest.approx(
        expected["catch"], rel=tolerance
    )
    assert "stochastic" not in advice.tables
