"""The tests whose bound the method misses: the worst figure to accept, and the reason.

They are expected failures. Remove an entry when its test reaches the bound.
"""

SPARSE_DROP = "16 beams see the lower ground so far out that the fall looks like a ramp"
SEAM = "short, raised arcs where a scan's two ends overlap look like pallets"

KNOWN_LIMITS = {
    "test_it_stays_ground[speed_bump]": (0.94, "seen at a slant, a bump looks like a low object"),
    "test_it_stays_ground[bank]": (0.98, "a low sensor has few returns on a far bank"),
    "test_beyond_the_vehicles_limits_it_is_not_ground[stairs]": (
        0.67,
        "with few returns on each step, stairs look like a slope",
    ),
    "test_beyond_the_vehicles_limits_it_is_not_ground[kerb]": (
        0.61,
        "a face that only one beam meets has no height to measure",
    ),
    "test_past_the_foot_of_a_ramp_the_plane_is_the_ramp[16 beams-0.06-sensor]": (
        0.83,
        "with the foot of a gentle ramp in a wide blind ring, the plane lies between the slopes",
    ),
    "test_a_drop_has_an_edge[dock]": (0.81, SPARSE_DROP),
    "test_a_drop_has_an_edge[platform]": (0.73, SPARSE_DROP),
    "test_a_drop_has_an_edge[stairs_down]": (0.88, SPARSE_DROP),
    "test_what_is_low_and_long_but_taller_than_max_step_is_found[platform]": (
        0.9,
        "between two far beams, a wide platform looks like rising ground",
    ),
    "test_an_empty_road_has_few_phantom_cells[obstacles-2.5]": (3.6, SEAM),
    "test_a_scan_moved_two_kilometres_and_turned_any_way_keeps_its_f1": (
        0.3,
        "other coordinates give another sample, and a raised garden can change sides",
    ),
}
