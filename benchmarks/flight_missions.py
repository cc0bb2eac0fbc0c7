"""Seeded flight requests, of every kind that `plan_flight` is for."""

import math
from datetime import datetime, timedelta
from typing import Any

import numpy as np

KINDS = ("slot", "spare", "deployment", "relocation", "graveyard", "rendezvous")

_MU, _RADIUS_KM, _J2, _GEO_KM = 398600.4418, 6378.137, 1.08262668e-3, 42164.17
_SUN_RATE = math.tau / (365.2422 * 86400)


def mission(seed: int, index: int) -> dict[str, Any]:
    """The request, which need not be possible. Its kind is `KINDS[index % 6]`."""
    rng = np.random.default_rng([seed, index])
    kind = KINDS[index % len(KINDS)]
    epoch = datetime(2024, 1, 1) + timedelta(days=rng.uniform(0, 1000))
    days = _log_uniform(rng, 2, 183)
    is_low = kind not in ("relocation", "graveyard")
    start, target = (_low if is_low else _geostationary)(rng, kind, days)
    start.get("orbit", start)["epoch"] = _date(epoch)

    mass_kg = _log_uniform(rng, 50, 1000) if is_low else _log_uniform(rng, 1000, 5000)
    if rng.random() < 0.3:
        acceleration, isp_s = _log_uniform(rng, 2e-3, 0.1), rng.uniform(200, 320)
    else:
        acceleration, isp_s = _log_uniform(rng, 4e-5, 1e-3), rng.uniform(1000, 3000)
    area_m2 = mass_kg * _log_uniform(rng, 0.003, 0.02)
    spacecraft = {"mass_kg": mass_kg, "thrust_n": mass_kg * acceleration, "isp_s": isp_s}
    if kind == "rendezvous" or rng.random() < 0.8:
        spacecraft |= {"drag_area_m2": area_m2, "solar_area_m2": area_m2}

    constraints: dict[str, Any] = {"thrust_in_eclipse": bool(rng.random() < 0.6)}
    if rng.random() < 0.2:
        opens = rng.uniform(-0.05, 1, rng.integers(1, 6)) * days
        constraints["no_burn"] = [
            {
                "start": _date(epoch + timedelta(days=day)),
                "end": _date(epoch + timedelta(days=day + rng.uniform(0.005, 0.1) * days)),
            }
            for day in opens
        ]
    if kind == "slot" and rng.random() < 0.2:
        orbit = start["orbit"]
        perigee_km = orbit["altitude_km"] - orbit["eccentricity"] * (
            _RADIUS_KM + orbit["altitude_km"]
        )
        constraints["altitude_floor_km"] = perigee_km - rng.uniform(10, 40)

    request = {
        "start": start,
        "target": target,
        "spacecraft": spacecraft,
        "constraints": constraints,
    }
    return request | {"time_of_flight_days": days}


def limited_mission(seed: int, index: int, most_days: float = 12.0) -> dict[str, Any]:
    """A small move of a few days, under a random combination of an operator's limits."""
    rng = np.random.default_rng([seed, index, 1])
    is_low, is_chemical = index % 3 > 0, rng.random() < 0.25
    acceleration = _log_uniform(rng, 3e-3, 0.03) if is_chemical else _log_uniform(rng, 1e-4, 5e-4)
    days, period_s = (
        rng.uniform(2, most_days / 2) if is_low else rng.uniform(6, 30),
        5800.0 if is_low else 86164.0,
    )
    epoch = _date(datetime(2025, 1, 1) + timedelta(days=rng.uniform(0, 365)))
    axes = str(rng.choice(["any", "any", "in_plane", "along_track"]))
    if is_low:
        orbit = {
            "epoch": epoch,
            "altitude_km": rng.uniform(500, 900),
            "inclination_deg": rng.uniform(20, 100),
        }
        start: dict[str, Any] = {"orbit": orbit}
        free = ["node", "inclination"] if axes != "any" else ["node"][: rng.integers(2)]
        target = {"offset_deg": _signed(rng, 0.1, 0.8) * days**2, "free": free}
    else:
        start = {"longitude_deg": rng.uniform(-140, 140), "epoch": epoch}
        target = {"longitude_deg": start["longitude_deg"] + _signed(rng, 0.1, 1) * days}

    typical_s = 0.5 / acceleration if is_chemical else 0.25 * period_s
    limits = {
        "min_burn_s": typical_s * rng.uniform(0.05, 0.4),
        "max_burn_s": typical_s * rng.uniform(0.5, 2),
        "min_coast_s": period_s * _log_uniform(rng, 0.03, 1.5),
        "max_duty": {
            "burn_s": (burn_s := typical_s * rng.uniform(1, 3)),
            "in_any_s": max(period_s * rng.uniform(0.8, 2), 1.2 * burn_s),
        },
        "thrust_margin": rng.uniform(0.02, 0.3),
        "thrust_in_eclipse": False,
    }
    constraints = {name: limit for name, limit in limits.items() if rng.random() < 0.55}
    return {
        "start": start,
        "target": target,
        "spacecraft": {
            "mass_kg": 500,
            "thrust_n": 500 * acceleration,
            "isp_s": 250 if is_chemical else 1600,
            "drag_area_m2": 4,
            "solar_area_m2": 4,
        },
        "constraints": constraints | {"thrust_axes": axes},
        "time_of_flight_days": days,
    }


def transfer_mission(seed: int, index: int) -> dict[str, Any]:
    """A transfer between any two heights, of up to 6 km/s. Every third is from low orbit to GEO."""
    rng = np.random.default_rng([seed, index, 2])
    if index % 3 == 0:
        heights_km = _log_uniform(rng, 500, 2000), _GEO_KM - _RADIUS_KM
        tilts = float(rng.choice([0, 7, 28.5])), 0.0
    else:
        heights_km = _log_uniform(rng, 500, 36000), _log_uniform(rng, 500, 36000)
        tilt = float(rng.choice([0, 7, 28.5, 53, 98]))
        tilts = tilt, abs(tilt + rng.choice([0, _signed(rng, 1, 15)]))
    start, goal = (
        {
            "altitude_km": height_km,
            "inclination_deg": tilt,
            "raan_deg": rng.uniform(0, 360),
            "argument_of_latitude_deg": rng.uniform(0, 360),
        }
        for height_km, tilt in zip(heights_km, tilts, strict=True)
    )
    start["epoch"] = _date(datetime(2025, 1, 1) + timedelta(days=rng.uniform(0, 365)))

    first, last = (1e3 * math.sqrt(_MU / (_RADIUS_KM + height_km)) for height_km in heights_km)
    turn = 0.5 * math.pi * math.radians(tilts[1] - tilts[0])
    edelbaum_m_s = math.sqrt(first**2 + last**2 - 2 * first * last * math.cos(turn))
    if rng.random() < 0.25:
        days, acceleration, isp_s = rng.uniform(5, 30), _log_uniform(rng, 0.02, 0.3), 320
    else:
        days, isp_s = rng.uniform(40, 250), 1800
        acceleration = rng.uniform(1.3, 2.5) * (edelbaum_m_s + 50) / (days * 86400)
    return {
        "start": {"orbit": start},
        "target": {"orbit": goal, "free": ["node", "phase"][: rng.integers(1, 3)]},
        "spacecraft": {
            "mass_kg": 1000,
            "thrust_n": 1000 * acceleration,
            "isp_s": isp_s,
            "drag_area_m2": 5,
            "solar_area_m2": 5,
        },
        "constraints": {"thrust_in_eclipse": bool(rng.random() < 0.6)},
        "time_of_flight_days": days,
    }


def _low(rng: np.random.Generator, kind: str, days: float) -> tuple[dict[str, Any], dict[str, Any]]:
    """Low orbits, and for a tenth of the slot changes and spares, medium ones."""
    is_medium = kind in ("slot", "spare") and rng.random() < 0.1
    altitude_km = rng.uniform(8000, 24000) if is_medium else _log_uniform(rng, 400, 1500)
    if kind == "rendezvous":
        altitude_km = rng.uniform(400, 600)
    a = _RADIUS_KM + altitude_km
    precession = 1.5 * _J2 * (_RADIUS_KM / a) ** 2 * math.sqrt(_MU / a**3)
    synchronous = math.degrees(math.acos(max(-_SUN_RATE / precession, -0.8)))
    tilts = [0.0, rng.uniform(0, 5), 63.435, 116.565, synchronous, rng.uniform(100, 150)]
    tilt = float(rng.choice([*tilts, 53.0, *rng.uniform(5, 100, 2)]))
    most_eccentric = min(0.05, max(altitude_km - 390, 10) / a)
    orbit = {
        "altitude_km": altitude_km,
        "inclination_deg": tilt,
        "raan_deg": rng.uniform(0, 360),
        "argument_of_latitude_deg": rng.uniform(0, 360),
        "eccentricity": float(rng.choice([0.0, 0.001, rng.uniform(0, most_eccentric)])),
        "argument_of_perigee_deg": rng.uniform(0, 360),
    }
    goal = orbit | {"argument_of_latitude_deg": rng.uniform(0, 360)}
    target: dict[str, Any] = {}
    if kind == "slot":
        target = {"offset_deg": _signed(rng, 1, 180)}
        if rng.random() < 0.2:
            target["direction"] = "ahead" if target["offset_deg"] > 0 else "behind"
    else:
        rise_km = {
            "spare": _log_uniform(rng, 10, 200),
            "deployment": _log_uniform(rng, 50, 500),
            "rendezvous": rng.uniform(-20, 60),
        }[kind]
        # About the drift between the two orbits: the ones that are asked for are near to it.
        drift_deg = -math.degrees(3.5 * precession * math.cos(math.radians(tilt)) * rise_km / a)
        drift_deg *= days * 86400
        scatter_deg = _signed(rng, 0.01, 3.0 if kind == "deployment" else 0.3)
        goal["raan_deg"] = (
            goal["raan_deg"] + rng.uniform(-0.2, 1.3) * drift_deg + scatter_deg
        ) % 360
        goal["altitude_km"] += rise_km
        goal["inclination_deg"] = min(abs(tilt + rng.choice([0, _signed(rng, 0.01, 0.5)])), 150.0)
        goal["eccentricity"] = min(abs(orbit["eccentricity"] + rng.normal(0, 0.001)), 0.05)
        target = {"orbit": goal}
    if kind == "rendezvous":
        target |= {"mass_kg": 500.0, "drag_area_m2": rng.uniform(1, 6), "solar_area_m2": 4.0}
    elif (choice := rng.random()) < 0.3:
        free = ["node", "eccentricity", "inclination", "phase"][: 3 if kind == "slot" else 4]
        target["free"] = [name for name in free if rng.random() < 0.4] or ["node"]
    elif choice < 0.45:
        target["tolerances"] = {
            "node_deg": _log_uniform(rng, 0.01, 1),
            "inclination_deg": _log_uniform(rng, 0.005, 0.1),
            "eccentricity": _log_uniform(rng, 1e-4, 2e-3),
        }
    return {"orbit": orbit}, target


def _geostationary(
    rng: np.random.Generator, kind: str, days: float
) -> tuple[dict[str, Any], dict[str, Any]]:
    orbit = {
        "radius_km": _GEO_KM + (rng.uniform(250, 500) if kind == "graveyard" else 2.0),
        "inclination_deg": float(rng.choice([0.0, 0.05, rng.uniform(0, 15)])),
        "raan_deg": rng.uniform(0, 360),
        "argument_of_latitude_deg": rng.uniform(0, 360),
        "eccentricity": rng.uniform(0, 1e-3),
        "argument_of_perigee_deg": rng.uniform(0, 360),
    }
    east_deg, move_deg = rng.uniform(-180, 180), _signed(rng, 0.5, min(180, 10 * days))
    if kind == "graveyard":
        if rng.random() < 0.7:
            return {"orbit": orbit}, {"longitude_deg": east_deg}
        tilt = max(orbit["inclination_deg"] - rng.uniform(0, 1), 0.0)
        goal = {"radius_km": _GEO_KM + 2.0, "inclination_deg": tilt, "raan_deg": orbit["raan_deg"]}
        return {"orbit": orbit}, {"orbit": goal}
    if rng.random() < 0.7:
        return {"longitude_deg": east_deg}, {
            "longitude_deg": math.remainder(east_deg + move_deg, 360)
        }
    free = [[], ["node"], ["node", "inclination"]][rng.integers(3)]
    return {"orbit": orbit}, {"offset_deg": move_deg, "free": free}


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def _signed(rng: np.random.Generator, low: float, high: float) -> float:
    return float(rng.choice([-1, 1])) * _log_uniform(rng, low, high)


def _date(when: datetime) -> str:
    return when.isoformat(timespec="seconds") + "Z"
