"""Solutions computed independently of this project (μ = 398600.4418 km³/s², constant mass).

| File                       | Method                            | Good to (relative)    |
|----------------------------|-----------------------------------|-----------------------|
| `linear_min_time`          | Gauss quadrature and bracketing   | 1e-9 on delta_l       |
| `linear_min_propellant`    | dual Newton, exact switches       | 1e-7 on burn_fraction |
| `nonlinear_min_time`       | order-8 Runge-Kutta shooting      | 1e-6                  |
| `nonlinear_min_propellant` | the same, with exact switches     | 1e-5                  |
| `out_of_plane`             | linear programme, 8001 anomalies  | 1e-4                  |
"""

import json
from pathlib import Path


def cases(name):
    return json.loads(Path(__file__).with_name(f"{name}.json").read_text())
