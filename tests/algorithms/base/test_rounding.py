import pytest

from plumeworks.algorithms.base.rounding import with_error


@pytest.mark.parametrize(
    ("value", "sd", "text"),
    [
        (5160.4, 2721, "5200 ± 2700"),
        (5160.4, 99.7, "5160 ± 100"),
        (12.345, 0.678, "12.35 ± 0.68"),
        (137, 2900, "140 ± 2900"),
        (389_120, None, "389000"),
        (0.0, 0.0, "0"),
    ],
)
def test_a_rate_is_no_finer_than_its_error(value, sd, text):
    assert with_error(value, sd) == text
