"""The metadata parsers: whatever the damage, a product opens or is refused in words."""

import json
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from plumeworks.algorithms.base.errors import InputError
from plumeworks.algorithms.formats.containers.documents import parse_xml, read_bytes
from plumeworks.algorithms.formats.containers.odl import parse_odl, read_metadata
from plumeworks.algorithms.formats.radiance.acquisition import Acquisition
from plumeworks.algorithms.formats.radiance.products import open_cube, open_multispectral
from support import bands, cubes, radiance

NAMES = st.text("ABCXYZ_12", min_size=1, max_size=6)
CUBE = radiance.surface(8, 8)
PRODUCTS = {
    "IMD": lambda folder: (bands.worldview(folder, np.full((8, 4, 4), 0.3)), "*.IMD"),
    "XML": lambda folder: (bands.worldview(folder, np.full((8, 4, 4), 0.3), "XML"), "*.XML"),
    "MTL": lambda folder: (bands.landsat(folder, np.full((2, 4, 4), 0.3)), "*MTL.txt"),
    "SAFE": lambda folder: (bands.sentinel2(folder, np.full((2, 40, 40), 0.3)), "MTD_MSI*.xml"),
    "ENVI": lambda folder: (cubes.envi(folder / "cube", CUBE, radiance.EMIT_NM), "*.hdr"),
    "EnMAP": lambda folder: (cubes.enmap(folder, CUBE, radiance.EMIT_NM, "L1C"), "*.XML"),
}


@given(
    st.dictionaries(st.tuples(NAMES, NAMES), st.floats(-1e9, 1e9)),
    st.sampled_from([("GROUP", ""), ("BEGIN_GROUP", ";")]),
)
def test_odl_reads_back_by_group(values, style):
    text = "".join(f"{style[0]} = {g}\n {k} = {v}{style[1]}\nEND_GROUP = {g}\n" for (g, k), v in values.items())
    parsed = parse_odl(text)
    assert {key: parsed.number(*key) for key in parsed} == values


def test_an_mtl_as_json(tmp_path):
    (tmp_path / "a_MTL.json").write_text(
        json.dumps({"LANDSAT_METADATA_FILE": {"IMAGE_ATTRIBUTES": {"SUN_ELEVATION": "60"}}})
    )
    assert read_metadata(tmp_path / "a_MTL.json").number("IMAGE_ATTRIBUTES", "SUN_ELEVATION") == 60


@pytest.mark.parametrize("kind", PRODUCTS)
def test_damaged_metadata_never_crashes(tmp_path, kind):
    product, pattern = PRODUCTS[kind](tmp_path)
    path = next(Path(tmp_path).rglob(pattern))
    text, opened = path.read_bytes(), []

    @given(
        st.integers(0, len(text)), st.integers(0, 40), st.sampled_from([b"", b"0", b"-", b"nan", b"\xff", b"<", b"\n"])
    )
    def check(start, length, patch):
        path.write_bytes(text[:start] + patch + text[start + length :])
        with ExitStack() as files, suppress(InputError):
            is_cube = kind in ("ENVI", "EnMAP")
            opened.append(
                open_cube(str(product), files) if is_cube else open_multispectral(str(product), Acquisition(), files)
            )

    check()
    assert 0 < len(list(filter(None, opened))) < 60


def test_xml_entities_are_refused():
    with pytest.raises(InputError, match="not valid XML"):
        parse_xml(b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "a.xml")


def test_an_oversized_document_is_refused_unread(tmp_path):
    with open(tmp_path / "big.xml", "wb") as file:
        file.truncate(60_000_000)
    with pytest.raises(InputError, match="limit of 50 MB"):
        read_bytes(tmp_path / "big.xml")
