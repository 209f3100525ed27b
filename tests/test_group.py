import socket
import sys

import pytest

import bathtub
from bathtub import BathtubError, GroupResult, PlantOutcome
from bathtub.group import Group
from tests.conftest import lay


def test_a_plant_is_a_subfolder_with_any_input(tmp_path):
    files = ("a/inbox/log.csv", "b/bathtub.toml", "c/life/test.csv", "notes/x.txt", ".old/inbox/log.csv", "sql/v.sql")
    lay(tmp_path, dict.fromkeys(files, ""))
    assert (list(Group(tmp_path).plants()), Group(tmp_path).other_folders()) == (["a", "b", "c"], ["notes"])


def test_a_view_on_assets_does_not_make_the_group_s_sql_folder_a_plant(tmp_path):
    lay(tmp_path, {"a/assets.csv": "", "sql/assets.sql": "from asset_kpis"})
    assert (list(Group(tmp_path).plants()), Group(tmp_path).other_folders()) == (["a"], [])


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege")
def test_a_plant_counts_once_however_many_links_lead_to_it(tmp_path):
    lay(tmp_path, {"group/north/inbox/log.csv": "", "elsewhere/inbox/log.csv": ""})
    for link, folder in {"nord": "north", "south": "../elsewhere", "sud": "../elsewhere"}.items():
        (tmp_path / "group" / link).symlink_to(folder)
    group = Group(tmp_path / "group")
    assert (list(group.plants()), group.other_folders()) == (["north", "south"], [])


@pytest.mark.parametrize(
    ("files", "told"),
    [
        ({"notes/x.txt": ""}, "holds no plant"),
        ({"archive/index.json": "", "a/inbox/log.csv": ""}, "a plant's own folder"),
        ({"a/inbox/log.csv": "", "group.toml": "[group]\nclustre = 'x'"}, "line 2.*cluster"),
        ({"a/inbox/log.csv": "", "group.toml": "group.cluster = 'redis://:hush@127.0.0.1'"}, "not an address"),
        ({"a/bathtub.toml": "plant.language = 'fr'", "group.toml": "group.cluster = ''"}, "ligne 1"),
    ],
)
def test_a_group_that_cannot_run_says_why(tmp_path, files, told):
    lay(tmp_path, files)
    with pytest.raises(BathtubError, match=told) as caught:
        bathtub.run_plants(tmp_path)
    assert "hush" not in str(caught.value)


@pytest.mark.parametrize(
    ("redis", "told"),
    [("redis://:hush@127.0.0.1:{port}/0", "Redis at 127.0.0.1:"), ("redis://:hush/1@127.0.0.1", "%2F")],
)
def test_a_cluster_that_cannot_be_reached_is_named_without_its_password(tmp_path, redis, told):
    pytest.importorskip("dagster_celery")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        port = closed.getsockname()[1]
        addresses = f"redis = '{redis.format(port=port)}'\npostgres = 'postgresql://me:hush@127.0.0.1:{port}/db'"
        lay(tmp_path, {"a/inbox/log.csv": "", "group.toml": "group.cluster = 'at.toml'", "at.toml": addresses})
        with pytest.raises(BathtubError, match=told) as caught:
            bathtub.run_plants(tmp_path)
    assert "hush" not in str(caught.value)


def test_a_group_s_folder_is_not_run_as_a_plant(tmp_path):
    Group(tmp_path).claim()
    with pytest.raises(BathtubError, match="Use --plants"):
        bathtub.run(tmp_path)
    assert not (tmp_path / "archive").exists()


@pytest.mark.parametrize(
    ("statuses", "compared", "exit_status"),
    [
        (("published", "published"), True, 0),
        (("published", "partial"), True, 1),
        (("published", "failed"), True, 1),
        (("published", "published"), False, 1),
        (("failed", "interrupted"), True, 2),
    ],
)
def test_the_exit_status_tells_all_from_some_and_from_none(tmp_path, statuses, compared, exit_status):
    plants = tuple(PlantOutcome("a", status) for status in statuses)
    assert GroupResult("en", plants, tmp_path if compared else None, None, False, ()).exit_status == exit_status


@pytest.mark.parametrize(("french", "language"), [(range(20, 100), "fr"), (range(20), "en")])
def test_a_large_group_s_language_is_found_from_a_few_plants_all_over_it(tmp_path, monkeypatch, french, language):
    lay(tmp_path, {f"{number:02}/inbox/log.csv": "" for number in range(100)})
    asked = []

    def known_language(plant):
        asked.append(plant)
        return "fr" if int(plant.root.name) in french else "en"

    monkeypatch.setattr("bathtub.group.known_language", known_language)
    assert (Group(tmp_path).language(), len(asked)) == (language, 15)
