import pytest

from plumeworks.algorithms.base.errors import InputError
from plumeworks.ui.coordinates import parse_coordinates


@pytest.mark.parametrize(
    "text",
    [
        "-105, 32.5",
        "-105.0,32.5",
        "-105 32.5",
        "-105,0; 32,5",
        "32.5°N 105°W",
        "32.5, -105",
        "32°30'00\" N, 105°00'00\" W",
        "105 w, 32.5 n",
        "500000, 3595860.9 [EPSG:32613]",
    ],
)
def test_spellings(qgis_app, text):
    assert parse_coordinates(text) == pytest.approx((-105, 32.5), abs=1e-4)


@pytest.mark.parametrize("text", ["", "Midland", "105", "1, 2 [EPSG:999999]"])
def test_anything_else_is_refused(qgis_app, text):
    with pytest.raises(InputError):
        parse_coordinates(text)


def test_the_scene_tells_the_order(qgis_app):
    assert parse_coordinates("31.8, 6.1") == (31.8, 6.1)
    assert parse_coordinates("31.8, 6.1", lambda place: place[1] > 30) == (6.1, 31.8)
