"""Seeded estimate bodies, and the same as CSV."""

import random

from rephase.formats.table import write_csv


def body(generator, *, wild):
    """A planner's request. A `wild` one also strays into every warning and refusal."""
    uniform, choice = generator.uniform, generator.choice
    orbit = choice([{"radius_km": uniform(2e4, 4.3e4)}, {"altitude_km": uniform(500, 1500)}])
    craft = {"mass_kg": uniform(200, 2000), "thrust_n": uniform(0.05, 0.3), "isp_s": 1600}
    limits = [{"time_of_flight_days": uniform(20, 90)}, {"delta_v_budget_m_s": uniform(5, 40)}]
    rest = {"phase_deg": uniform(-90, 90)} | choice([{}, *limits])
    if wild:
        others = [{"altitude_km": uniform(150, 500)}, {"altitude_km": 400, "body": "mars"}]
        orbit = choice([orbit, *others, {"radius_km": 900, "mu_km3_s2": 62.6}])
        orbit |= choice([{}, {"inclination_deg": uniform(0, 180)}])
        craft["thrust_n"] = 10 ** uniform(-4, 2.5)
        craft |= choice([{}, {"dry_mass_kg": 0.99 * craft["mass_kg"], "duty_cycle": 0.7}])
        rest["phase_deg"] = choice([0, 1e-40, *(uniform(-360, 360) for _ in range(18))])
        if "time_of_flight_days" in rest:
            rest["time_of_flight_days"] = 10 ** uniform(-1, 3)
    return {"orbit": orbit, "spacecraft": craft} | rest


def bodies(count, *, wild=False, seed=1):
    generator = random.Random(seed)
    return [body(generator, wild=wild) for _ in range(count)]


def as_csv(requests):
    rows = [each | each["orbit"] | each["spacecraft"] for each in requests]
    names = sorted(set().union(*rows) - {"orbit", "spacecraft"})
    return write_csv({name: [row.get(name) for row in rows] for name in names})
