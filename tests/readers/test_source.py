import bz2
import gzip
import lzma
import zipfile

import pytest

from fishref.errors import InputError
from fishref.readers import source
from fishref.readers.source import open_source

TEXT = "año;captura\n2001;5\n"
COMPRESSORS = [gzip.compress, bz2.compress, lzma.compress]


def saved(folder, data):
    (folder / "file").write_bytes(data)
    return folder / "file"


def zipped(folder, files):
    with zipfile.ZipFile(folder / "set.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return folder / "set.zip"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850"]
)
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_any_encoding_gives_the_same_text(tmp_path, encoding, line_end):
    assert open_source(saved(tmp_path, TEXT.replace("\n", line_end).encode(encoding))).text == TEXT


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_compression_is_undone_within_the_limit(tmp_path, monkeypatch, compress):
    monkeypatch.setattr(source, "MAX_BYTES", source.MB)
    assert open_source(saved(tmp_path, compress(TEXT.encode()))).text == TEXT
    with pytest.raises(InputError, match="cut short"):
        open_source(saved(tmp_path, compress(TEXT.encode())[:-9]))
    with pytest.raises(InputError, match="limit of 1 MB"):
        open_source(saved(tmp_path, compress(bytes(source.MB + 1))))


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(source.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 256 MB"):
        open_source(tmp_path / "huge.csv")


def test_an_archive_is_its_only_file_or_a_folder(tmp_path):
    one = open_source(zipped(tmp_path, {"a/cod.27.7e-k.csv": TEXT, "__MACOSX/a/._cod.csv": "x"}))
    assert (one.text, one.stem) == (TEXT, "cod.27.7e-k")
    several = open_source(zipped(tmp_path, {"a/cn.dat": "1", "a/cw.dat": "2"}))
    assert not several.data
    assert several.neighbours()["cn.dat"]().neighbours()["cw.dat"]().text == "2"
