import cstrd
import numpy as np
import pytest
from cstrd._sample.sample import amended
from made_cores import straight_core
from made_discs import circles


def test_a_core_has_its_own_columns_and_is_blank_in_a_discs():
    core = straight_core([10, 20], 30, mm_per_px=0.1, last_year=2020, distance_to_pith=50, years_to_pith=3)
    table = cstrd.measure(core)
    assert " ".join(table) == "disc ring year width_mm confidence distance_to_pith_mm years_to_pith"
    assert [column[0] for column in table.values()][1:4] == pytest.approx([1, 2019, 1], abs=1e-3)
    assert (table["distance_to_pith_mm"][0], table["years_to_pith"][0]) == (5, 3)
    both = cstrd.measure([core, circles([10, 30], mm_per_px=0.1)], angles=[0])
    assert both["width_mm"] == pytest.approx([1, 2, 1, 2], abs=0.01)
    for column in ("area_mm2", "width_0deg_mm"):
        assert np.isnan(both[column]).tolist() == [True, True, False, False]


@pytest.mark.parametrize("is_xray", [False, True])
@pytest.mark.parametrize("slant", [0, 40])
def test_latewood_is_found_dark_or_bright_on_a_scan_of_any_length(is_xray, slant):
    widths, shares = np.array([33_000, 40, 60, 25, 50]), np.array([0.2, 0.3, 0.15, 0.4, 0.25])
    core = straight_core(widths if is_xray and not slant else widths[1:], slant)
    x, y = np.meshgrid(np.arange(core.points[0, 0] + 60), np.arange(100))
    depth = (x - 20 - (y - 50) * np.tan(np.radians(slant))) * np.cos(np.radians(slant))
    ends = np.cumsum(widths[::-1]) - widths[::-1]
    edges = np.column_stack([ends, ends + (widths * shares)[::-1]]).ravel()
    is_late = np.searchsorted(edges, depth) % 2 == 1
    pixels = np.where(is_late == is_xray, 180, 70).astype(np.uint8)
    table = cstrd.measure(amended(core, pixels=pixels), latewood=True)
    assert table["latewood_px"][-4:] == pytest.approx((widths * shares)[1:], abs=1)
    assert table["latewood_px"] + table["earlywood_px"] == pytest.approx(table["width_px"])


def test_latewood_needs_the_scan():
    with pytest.raises(cstrd.InputError, match="without the photo"):
        cstrd.measure(straight_core([10, 20]), latewood=True)
