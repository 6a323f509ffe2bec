import math

import pytest

from plumeworks.algorithms.base.errors import InputError
from plumeworks.algorithms.formats.tables.plume_table import plumes_of
from plumeworks.algorithms.formats.tables.spreadsheets import read_table


def table(tmp_path, text):
    (tmp_path / "sites.csv").write_text(text, "utf-8")
    return read_table(tmp_path / "sites.csv")


def origins(tmp_path, text):
    return list(plumes_of(table(tmp_path, text)))


@pytest.mark.parametrize(
    "text",
    [
        "Latitude (WGS84),Longitude (WGS84)\n32.5,-104.125",
        "source_lat,source_lon,lon_min\n32.5,-104.125,-105",
        "Lat_DD;Long_DD\n32,500;-104,125",
        "Lat (°N),Lon (°W)\n32.5,104.125",
        "SurfaceLatitude,SurfaceLongitude\n32.5,-104.125",
        "Breitengrad\tLängengrad\n32°30′ N\t104°07′30″ W",
        "lon,lon_dir,lat,lat_dir\n104.125,W,32.5,N",
        "lon_deg,lon_min,lon_sec,lat_deg,lat_min,lat_sec\n-104,7,30,32,30,0",
        "X,Y,name\n-104.125,32.5,a",
        'name,coordinates\na,"32.5, -104.125"',
        "name,lat/lon\na,32.5 / -104.125",
        "WKT,name\nPOINT (-104.125 32.5),a",
        'system:index,.geo\n0,"{""type"":""Point"",""coordinates"":[-104.125,32.5]}"',
        "lon,lat,longitude,latitude\n-104.125,32.5,-104.125,32.5",
    ],
)
def test_places(tmp_path, text):
    (plume,) = origins(tmp_path, text)
    assert plume.origin == (-104.125, 32.5) and not plume.assumptions and "place from" in plume.inputs


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("lon,lat,longitude\n6.1,31.8,7", "is lon, not longitude"),
        ("scene_center_lon,scene_center_lat\n6.1,31.8", "scene_center_lon is the longitude"),
        ('name,location\na,"31.8, 6.1"', "latitude first"),
        ("lon,lat,wind_speed_era5,wind_speed_hrrr\n6.1,31.8,3,4", "wind_speed_era5, not wind_speed_hrrr"),
        ("lon,lat,wind_speed_2m\n6.1,31.8,3", "at 2 m"),
    ],
)
def test_a_guess_names_its_rival(tmp_path, text, named):
    (plume,) = origins(tmp_path, text)
    assert plume.origin == (6.1, 31.8) and named in " ".join(plume.assumptions)


@pytest.mark.parametrize("text", ["easting,northing\n500000,3550000", "x,y\n500000,3550000", "lon,name\n6,a"])
def test_a_place_that_is_not_in_degrees_is_refused(tmp_path, text):
    with pytest.raises(InputError, match="no pair of fields lon and lat"):
        origins(tmp_path, text)


def test_an_unreadable_place_is_not_an_empty_one(tmp_path):
    swapped, garbled, empty = origins(tmp_path, "site,lon,lat\na,32.5,-104\nb,tbd,32\nc,,")
    assert "'-104'" in swapped.taken["unread"] and "row 3" in garbled.taken["unread"] and "unread" not in empty.taken


@pytest.mark.parametrize(
    ("names", "cells"),
    [
        ("Wind Speed (mph),Wind Speed Uncertainty,Wind Dir", "11.1847,2.23694,WNW"),
        ("U10 [m/s],wind_err (%),wind_from", "5,20,292.5"),
        ("u10,v10,wind_sd", "4.6194,-1.9134,1"),
        ("wind,wind unit,wind_sd_m_s,gust,direction", "18,km/h,1,30,-67.5"),
    ],
)
def test_a_rows_wind(tmp_path, names, cells):
    (plume,) = origins(tmp_path, f"lon,lat,{names}\n6,31,{cells}")
    assert (plume.wind_m_s, plume.wind_sd_m_s, plume.wind_from_deg) == pytest.approx((5, 1, 292.5), rel=1e-4)
    assert not plume.assumptions


def test_an_unreadable_wind_is_not_an_empty_one(tmp_path):
    plumes = origins(tmp_path, "lon,lat,wind\n6,31,4\n6,31,\n6,31,-999\n6,31,calm\n6,31,3 Bft")
    assert [plume.wind_m_s for plume in plumes[:4]] == [4, None, None, 0]
    assert math.isnan(plumes[4].wind_m_s) and "'3 Bft'" in plumes[4].taken["wind"]


def test_a_sites_other_speeds_and_heights_are_left_alone(tmp_path):
    (plume,) = origins(tmp_path, "lon,lat,pump_speed,ground_elev\n6,31,40,3000")
    assert (plume.wind_m_s, plume.elevation_m) == (None, None)


def test_the_rest_of_an_origin(tmp_path):
    text = "Facility Name,lon,lat,Species,Elev (ft),Date,Time (UTC+2)\nPad\u00a07,6,31,CO₂,1000,2024-03-14,12:20"
    (plume,) = origins(tmp_path, text)
    assert (plume.source_id, plume.gas, plume.elevation_m, plume.acquired) == (
        "Pad 7",
        "co2",
        304.8,
        "2024-03-14T10:20:00Z",
    )


def test_a_date_alone_does_not_become_midnight(tmp_path):
    assert origins(tmp_path, "lon,lat,date\n6,31,14.03.2024")[0].acquired == "2024-03-14"


@pytest.mark.parametrize(
    ("rows", "kept"),
    [
        ("A,10\nB,20\nGrand total,30", "A B"),
        ("A,10\nB,20\nSum of all sites,30.0\nAverage,15", "A B"),
        ("A,10\nB,20\nSubtotal,30\nC,1\nD,2\nSubtotal,3\nTOTAL,33", "A B C D"),
        ("A,10\nB,20\n,30", "A B"),
        ("A,10\nB,20\nC,30", "A B C"),
        ("A,10\nB,20\nTotal,7", "A B Total"),
        ("Total,7\nMean,20\nSum,4", "Total Mean Sum"),
    ],
)
def test_only_true_totals_are_left_out_and_they_are_counted(tmp_path, rows, kept):
    found = table(tmp_path, f"site,rate\n{rows}")
    assert found.texts("site") == kept.split()
    gone = rows.count("\n") + 1 - len(found)
    assert found.account.words.startswith(f"{gone} left out") if gone else not found.account.words


@pytest.mark.parametrize("rows", ['a,"6 in,1\nb,x,2\nc,y,3', 'a,"6 in,1\nb,x,2\nc,8",3', 'a,x,1\nb,y,"2\nc,y,3\n'])
def test_an_open_quote_swallows_no_row(tmp_path, rows):
    with pytest.raises(InputError, match="opens a quote"):
        table(tmp_path, f"site,note,rate\n{rows}")


def test_a_note_may_have_several_lines(tmp_path):
    assert len(table(tmp_path, 'site,note,rate\na,"seen twice,\nthen gone, we think",1\nb,x,2\n')) == 2
