"""How readers split a catch into landings and discards, and sum it into the plus group.

Each test writes a small file, so the expected numbers can be checked by eye.
"""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from rdata.conversion import ConverterFromPythonToR
from rdata.unparser import unparse_file

import fishref

YEARS = [2001, 2002, 2003]
AGES = [1, 2, 3]


def by_year_and_age(value):
    """Return a (year, age) table from one value, or from one for each age."""
    return np.full((len(YEARS), len(AGES)), value, dtype=float)


def write_sam_fit(path, catch, landed_fraction):
    """Save the parts of a one-fleet SAM fit that describe its stock, as saveRDS would."""
    year_fleet_age = [(year, 1, age) for year in YEARS for age in AGES]
    fit = {
        "data": {
            "years": np.array(YEARS, dtype=float),
            "fleetTypes": np.array([0.0]),  # SAM's code for a fleet that takes catch
            "aux": np.array(year_fleet_age, dtype=float),
            "logobs": np.log(catch).ravel(),
            "landFrac": landed_fraction,
            "catchMeanWeight": landed_fraction * 2.0 + (1 - landed_fraction) * 0.5,
            "landMeanWeight": by_year_and_age(2.0),
            "disMeanWeight": by_year_and_age(0.5),
            "stockMeanWeight": by_year_and_age(1.0),
            "propMat": by_year_and_age([0, 0.5, 1]),
            "natMor": by_year_and_age(0.2),
            "propM": by_year_and_age(0),
            "propF": by_year_and_age(0),
        },
        "conf": {
            "minAge": AGES[0],
            "maxAge": AGES[-1],
            "maxAgePlusGroup": 1,
            "fbarRange": np.array([2.0, 3.0]),
            "keyLogFsta": np.array([[0.0, 1.0, 2.0]]),
        },
        "pl": {
            "logN": np.log(by_year_and_age([1000, 600, 400])).T,
            "logF": np.log(by_year_and_age(0.3)).T,
        },
    }
    converter = ConverterFromPythonToR()
    saved = converter.convert_to_r_data(fit)
    saved.object.attributes = converter.convert_to_r_attributes(
        {"names": np.array(list(fit)), "class": "sam"}
    )
    unparse_file(path, saved)


def test_a_sam_fit_discards_the_catch_that_is_not_landed(tmp_path):
    catch = np.array([[200, 100, 50], [400, 200, 80], [100, 300, 60]])
    landed_fraction = np.array([[0.1, 0.7, 1], [0.25, 0.8, 1], [0, 0.6, 0.9]])
    write_sam_fit(tmp_path / "fit.rds", catch, landed_fraction)

    stock = fishref.read_stock(tmp_path / "fit.rds")

    assert_allclose(stock.at_age("catch_numbers"), catch)
    assert_allclose(stock.at_age("landings_numbers"), [[20, 70, 50], [100, 160, 80], [0, 180, 54]])
    assert_allclose(stock.at_age("discards_numbers"), [[180, 30, 0], [300, 40, 0], [100, 120, 6]])


def write_taf_table(path, rows):
    """Write a table of years by ages, from age 1, in TAF's layout."""
    table = pd.DataFrame(rows, index=pd.Index(YEARS, name="Year"))
    table.columns += 1
    table.to_csv(path)


@pytest.mark.parametrize(
    ("part", "numbers_file", "weights_file"),
    [
        ("catch", "catage.csv", "wcatch.csv"),
        ("landings", "latage.csv", "wlandings.csv"),
        ("discards", "datage.csv", "wdiscards.csv"),
    ],
)
def test_a_taf_catch_older_than_the_last_assessed_age_joins_the_plus_group(
    tmp_path, part, numbers_file, weights_file
):
    # The assessment ends at age 3, but the catch was sampled to age 5.
    write_taf_table(tmp_path / "natage.csv", by_year_and_age([1000, 600, 400]))
    write_taf_table(tmp_path / "fatage.csv", by_year_and_age(0.3))
    caught = [[200, 100, 50, 30, 20], [250, 150, 60, 20, 0], [180, 90, 0, 10, 30]]
    write_taf_table(tmp_path / numbers_file, caught)
    write_taf_table(tmp_path / weights_file, [[0.5, 1, 2, 3, 4]] * len(YEARS))

    stock = fishref.read_stock(tmp_path)

    assert stock.ages.tolist() == AGES
    assert_allclose(stock.at_age(f"{part}_numbers"), [[200, 100, 100], [250, 150, 80], [180, 90, 40]])
    # The plus group's weight is the mass of ages 3 to 5 over their number.
    assert_allclose(stock.at_age(f"{part}_weight")[3], [270 / 100, 180 / 80, 150 / 40])
