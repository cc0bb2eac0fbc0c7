"""Write the Earth-orientation table that `rephase.solvers.propagation.frames` reads.

    pip install --upgrade astropy astropy-iers-data
    python tools/make_earth_orientation.py

The source is the IERS's finals2000A series, whose last year is a prediction. UT1 is kept against
TAI, as leap seconds would break the interpolation of UT1 − UTC.
"""

from pathlib import Path

import astropy_iers_data
import erfa
import numpy as np
from astropy.utils import iers

TABLE = Path(__file__).parents[1] / "rephase/solvers/propagation/earth_orientation.csv"

STEP_DAYS = 5
"""Linear interpolation then errs by about 1 ms of UT1, which is 0.5 m on the equator."""


def main() -> None:
    series = iers.IERS_A.read(astropy_iers_data.IERS_A_FILE)[::STEP_DAYS]
    days = series["MJD"].value
    tai_minus_utc = erfa.dat(*erfa.jd2cal(erfa.DJM0, days))
    ut1_minus_tai = series["UT1_UTC"].to_value("s") - tai_minus_utc
    pole = [series[name].to_value("arcsec") for name in ("PM_x", "PM_y")]
    np.savetxt(
        TABLE,
        np.column_stack([days, ut1_minus_tai, *pole]),
        fmt=["%d", "%.4f", "%.3f", "%.3f"],
        delimiter=",",
        header=f"IERS finals2000A, from astropy-iers-data {astropy_iers_data.__version__}, "
        "by tools/make_earth_orientation.py\n"
        "mjd,ut1_minus_tai_s,pole_x_arcsec,pole_y_arcsec",
    )


if __name__ == "__main__":
    main()
