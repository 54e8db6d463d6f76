import hashlib
import threading
from dataclasses import replace
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pytest

import fishref
from fishref.compendium.sources import PublicData, obtain, obtain_all, read_sources
from fishref.compendium.studies.atlas.tables import atlas, compare_curves

CONTENT = b"year,ssb\n2000,1\n"


@pytest.fixture
def source(tmp_path, monkeypatch):
    """A data set on a loopback server."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (tmp_path / "served").mkdir()
    (tmp_path / "served/any-name").write_bytes(CONTENT)
    with HTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path / "served")
    ) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/any-name"
        yield PublicData("stock.csv", url, hashlib.sha256(CONTENT).hexdigest(), len(CONTENT), "a test")
        server.shutdown()


def test_a_download_happens_once(source, tmp_path):
    assert [obtain(source, tmp_path / "here") for _ in range(2)] == ["downloaded", "already here"]
    assert (tmp_path / "here/stock.csv").read_bytes() == CONTENT


def test_a_changed_file_is_refused_and_nothing_is_written(source, tmp_path):
    (tmp_path / "served/any-name").write_bytes(CONTENT + b"more")
    with pytest.raises(fishref.InputError, match="checksum"):
        obtain(source, tmp_path / "here")
    assert not (tmp_path / "here").exists()


def test_one_missing_file_does_not_stop_the_others(source, tmp_path):
    gone = replace(source, file="gone.csv", url=source.url + "-gone")
    with pytest.raises(fishref.InputError, match=r"gone\.csv.*404"):
        list(obtain_all([gone, source], tmp_path / "here", None))
    assert [path.name for path in (tmp_path / "here").iterdir()] == ["stock.csv"]


def test_the_pinned_checksums_find_the_real_files(root, reference, tmp_path):
    for entry in read_sources(root / "data/sources.yaml"):
        assert obtain(entry, tmp_path, reference / "examples") == "copied"


def test_the_atlas_lists_a_bad_stock_and_recovers_rickers_known_spread(hake):
    def broken():
        raise fishref.InputError("year 2001 is repeated")

    tables = atlas({"bad": broken, "hake": lambda: hake}, cv=0.4, replicates=4000, fewest_years=15, seed=1)
    assert tables["skipped"][["stock", "reason"]].drop_duplicates().to_numpy().tolist() == [
        ["bad", "year 2001 is repeated"]
    ]
    ricker, ssb = tables["recruitment"].set_index("model").loc["ricker"], hake.summary()["ssb"]
    standard_error = np.sqrt(np.log(1.16) / (ssb.var() * (len(ssb) - 1)))
    assert ricker["spread_b"] == pytest.approx(standard_error / ricker["b"], rel=0.05)
    assert compare_curves(tables["recruitment"])["stocks"].tolist() == [1] * 4
