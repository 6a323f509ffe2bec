import shutil

import pytest

from plumeworks.algorithms.base.plume import Plume
from plumeworks.algorithms.formats.stored.links import found_from, linked_from, with_files_found, with_files_linked


@pytest.mark.parametrize("form", ["{}/a.zip", 'NETCDF:"{}/a.zip":xch4', "/vsizip/{}/a.zip/in/b.tif"])
def test_a_link_follows_its_folder(tmp_path, form):
    (tmp_path / "old" / "scenes").mkdir(parents=True)
    (tmp_path / "old" / "scenes" / "a.zip").touch()
    full = form.format(tmp_path / "old" / "scenes")
    link = linked_from(full, tmp_path / "old")
    shutil.move(tmp_path / "old", tmp_path / "new")
    assert link == form.format("scenes")
    assert (
        found_from(link, tmp_path / "new") == found_from(full, tmp_path / "new") == form.format(tmp_path / "new/scenes")
    )


def test_a_path_from_windows_finds_the_file_of_its_own_date(tmp_path):
    for day in ("", "may", "june"):
        (tmp_path / day).mkdir(exist_ok=True)
        (tmp_path / day / "s.tif").touch()
    assert found_from(r"D:\work\june\s.tif", tmp_path) == str(tmp_path / "june" / "s.tif")
    assert found_from(r"D:\work\t.tif", tmp_path) == r"D:\work\t.tif"


def test_a_scene_outside_the_folder_is_found_whether_or_not_it_moved_along(tmp_path):
    (tmp_path / "data").mkdir()
    (scene := tmp_path / "data" / "s.tif").touch()
    plume = Plume(scene=str(scene))
    linked = with_files_linked(plume, tmp_path / "project")
    assert linked.scene == "../data/s.tif"
    for folder in ("renamed", "archive/2024/project"):
        assert with_files_found(linked, lambda path, folder=folder: found_from(path, tmp_path / folder)) == plume
