import gzip
import hashlib
import json
import os
import shutil

import pytest

from bathtub import BathtubError
from bathtub.ingest import archive
from bathtub.ingest.intake import take_in
from bathtub.plant import Plant
from tests.conftest import TODAY
from tests.nights import NO_IDS, WITH_IDS, days


def order(hours):
    return WITH_IDS + f"1,M1,2025-03-03 08:00,{hours}\n"


def statuses(build):
    return build.table("source_files").select("source_file", "status").rows()


def test_a_file_is_kept_once_compressed_under_its_hash_and_outlives_the_inbox(nights):
    content = ("\ufeff" + NO_IDS + days(range(300))).replace("\n", "\r\n").encode()
    nights.read({"log.csv": content, "copy.csv": content})
    (kept,) = (nights.plant.archive / "files").iterdir()
    assert kept.name == hashlib.sha256(content).hexdigest() + ".gz"
    assert gzip.decompress(kept.read_bytes()) == content
    assert kept.stat().st_size < len(content) / 4
    shutil.rmtree(nights.plant.inbox)
    shutil.rmtree(nights.plant.state)
    assert len(nights.hours()) == 300


def test_within_a_run_the_newest_is_the_last_modified_then_the_last_by_name(nights):
    nights.lay({"inbox/a.csv": order(1), "inbox/b.csv": order(2), "inbox/c.csv": order(3)})
    for name, moment in {"a.csv": 2e9, "b.csv": 2e9, "c.csv": 1e9}.items():
        os.utime(nights.plant.inbox / name, (moment, moment))
    assert nights.hours() == [2]


def test_across_runs_the_newest_is_the_last_loaded_and_touching_a_file_loads_nothing(nights):
    nights.read({"z.csv": order(1)})
    nights.lay({"inbox/a.csv": order(2)})
    os.utime(nights.plant.inbox / "a.csv", (1e9, 1e9))
    assert nights.hours() == [2]
    assert nights.hours({"z.csv": order(1)}) == [2]


def test_a_file_that_goes_back_to_an_earlier_content_is_a_new_version(nights):
    assert [nights.hours({"log.csv": order(hours)}) for hours in (1, 2, 1)] == [[1], [2], [1]]


def test_a_file_left_in_the_inbox_does_not_undo_a_newer_one_of_its_name(nights, tmp_path):
    nights.read({"log.csv": order(1)})
    (tmp_path / "log.csv").write_text(order(2))
    assert nights.hours(files=[tmp_path / "log.csv"]) == nights.hours() == [2]


def test_a_refused_file_is_kept_and_tried_again_only_while_it_is_in_the_inbox(nights):
    unclear = "Asset,Date,Downtime (h)\nM1,03/04/2025,1\nM1,05/06/2025,2\nM1,09/11/2025,1\n"
    nights.read(
        {"log.csv": unclear, "stock.csv": "Part,Shelf\nBelt,A3\n", "~$log.csv": "", ".hidden": "", "a.csv.part": ""}
    )
    assert statuses(nights.read()) == [("log.csv", "refused"), ("stock.csv", "refused")]
    (nights.plant.inbox / "stock.csv").unlink()
    nights.lay({"bathtub.toml": "[[source]]\ndate_order = 'mdy'"})
    assert statuses(nights.read()) == [("log.csv", "loaded")]
    assert len(list((nights.plant.archive / "files").iterdir())) == 2


def test_a_broken_export_leaves_the_earlier_version_counting(nights):
    nights.read({"log.csv": order(1)})
    assert nights.hours({"log.csv": b"\0" * 100}) == [1]
    assert statuses(nights.read({"log.csv": order(1)})) == [("log.csv", "loaded")]


def test_a_file_that_grows_while_it_is_read_is_left_for_the_next_run(nights, monkeypatch):
    read = archive._hash

    def read_then_append(*streams):
        digest = read(*streams)
        monkeypatch.undo()
        nights.lay({"inbox/log.csv": NO_IDS + days([1, 2])})
        return digest

    monkeypatch.setattr(archive, "_hash", read_then_append)
    build = nights.read({"log.csv": NO_IDS + days([1])})
    assert statuses(build) == []
    assert build.table("notices")["notice"].to_list() == ["unsettled"]
    assert nights.hours() == [1, 1]


def test_a_damaged_content_is_reported_and_mended_by_its_original(nights):
    nights.read({"log.csv": order(1)})
    (nights.plant.inbox / "log.csv").unlink()
    next((nights.plant.archive / "files").iterdir()).write_bytes(gzip.compress(order(9).encode()))
    shutil.rmtree(nights.plant.cache)
    assert "damaged" in nights.read().table("source_files")["message"].item()
    assert nights.hours({"log.csv": order(1)}) == [1]


@pytest.mark.parametrize(
    ("index", "said"),
    [(json.dumps({"format": 2}), "newer release"), ('{"format": 1, "ver', "backup"), (None, "backup")],
)
def test_an_index_that_is_newer_damaged_or_missing_stops_the_run_and_changes_nothing(nights, index, said):
    nights.read({"log.csv": order(1)})
    path = nights.plant.archive / "index.json"
    path.write_text(index) if index else path.unlink()
    before = {path: path.read_bytes() for path in nights.plant.archive.rglob("*.*")}
    with pytest.raises(BathtubError, match=said):
        nights.run({"inbox/more.csv": order(2)})
    assert {path: path.read_bytes() for path in nights.plant.archive.rglob("*.*")} == before


def test_a_first_run_on_a_named_file_leaves_an_inbox_for_the_next(tmp_path):
    (tmp_path / "log.csv").write_text("asset,started_at\nM1,2025-01-03\n")
    plant = Plant(tmp_path / "plant")
    take_in(plant, [tmp_path / "log.csv"], TODAY)
    assert plant.inbox.is_dir()
