"""A made-up plane whose members are a little off their places, with a spare under it."""

HEADER = (
    "NORAD_CAT_ID,OBJECT_NAME,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,"
    "ARG_OF_PERICENTER,MEAN_ANOMALY,BSTAR\n"
)
SETS = HEADER + "".join(
    f"{90001 + k},{name},2025-03-10T00:00:00,{motion},0.0002,86.4,{node},90,{anomaly},0\n"
    for k, (name, motion, node, anomaly) in enumerate(
        [
            ("ALPHA", 14.34, 40.0, 0),
            ("BRAVO", 14.34, 40.1, 117),
            ("CHARLIE", 14.34, 39.9, 242),
            ("SPARE", 14.37, 40.0, 232),
            ("ELSEWHERE", 14.37, 70.0, 232),
        ]
    )
)
CRAFT = {"mass_kg": 200, "thrust_n": 0.1, "isp_s": 1500}


def body(without=(), text=SETS, **fields):
    return {
        "elements": {"text": text, "plane_of": "ALPHA", "without": list(without)},
        "spacecraft": CRAFT,
        "time_of_flight_days": 1,
    } | fields
