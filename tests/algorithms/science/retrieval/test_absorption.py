import numpy as np
import pytest

from plumeworks.algorithms.science.retrieval.absorption import (
    CURVE_PPM_M,
    Curve,
    band_responses,
    gaussian_responses,
    log_transmittance,
)

# T at 1000, 8000 and 16000 ppm·m for air masses 2 and 3: computed apart from mag1c's table, then from marshsi's.
REFERENCE = """
worldview3 B5  .99926 .99419 .98867 .99893 .99173 .98388  .99926 .99421 .98867 .99891 .99157 .98368
worldview3 B6  .99787 .98369 .96874 .99704 .97750 .95701  .99789 .98377 .96890 .99701 .97740 .95740
worldview3 B7  .99313 .94897 .90496 .99074 .93198 .87353  .99337 .95043 .90736 .99093 .93330 .87715
worldview3 B8  .98995 .92676 .86618 .98674 .90489 .82757  .98948 .92330 .86019 .98608 .90089 .82302
sentinel2a B11 .99952 .99643 .99326 .99937 .99529 .99106  .99956 .99667 .99372 .99941 .99563 .99181
sentinel2a B12 .99717 .97873 .95997 .99620 .97174 .94688  .99730 .97959 .96146 .99632 .97260 .94898
sentinel2b B12 .99782 .98357 .96896 .99707 .97808 .95866  .99795 .98444 .97048 .99719 .97895 .96064
landsat8   B7  .99714 .97854 .95969 .99618 .97163 .94681  .99725 .97930 .96103 .99628 .97242 .94882
"""


@pytest.mark.parametrize("line", REFERENCE.strip().splitlines())
def test_band_transmittance(line):
    sensor, band, *numbers = line.split()
    same, independent = np.array(numbers, float).reshape(2, 6)
    ours = np.ravel([log_transmittance(band_responses(sensor, [band]), m, np.array([1e3, 8e3, 16e3])) for m in (2, 3)])
    assert np.exp(ours) == pytest.approx(same, abs=1e-4)
    assert ours == pytest.approx(np.log(independent), rel=0.12 if band == "B11" else 0.08)


def test_against_nasas_target_spectrum(shared):
    _, nm, target = np.loadtxt(shared / "emit" / "emit20220815t042838_ch4_target").T
    window = (nm > 2200) & (nm < 2400)
    ours = log_transmittance(gaussian_responses(nm[window], np.full(window.sum(), 8.5)), 2.16, np.array([16e3]))[0]
    assert target[window].sum() / 1e5 == pytest.approx(ours.sum() / 16e3, rel=0.06)


def test_the_curve_is_inverted_not_a_single_slope():
    responses, truth = band_responses("worldview3", ["B8"]), np.array([-700.0, 300, 5000, 15000, 45000])
    curve = Curve.of(-log_transmittance(responses, 2.5, CURVE_PPM_M)[:, 0])
    assert curve.invert(-log_transmittance(responses, 2.5, truth)[:, 0]) == pytest.approx(truth, rel=0.01)
