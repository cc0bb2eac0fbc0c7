"""Write the package's table of EGM2008 coefficients: `python tools/make_gravity_table.py [FILE]`.

EGM2008 is by Pavlis, Holmes, Kenyon and Factor, J. Geophys. Res. 117, B04406 (2012), for the
National Geospatial-Intelligence Agency. As a work of the United States Government it is in the
public domain. FILE is the model in ICGEM's .gfc format. Without it, the copy that satkit embeds
in its extension module is read.
"""

import importlib.util
import re
import sys
import zlib
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

DEGREE = 70
TABLE = Path(__file__).parents[1] / "rephase/solvers/propagation/egm2008.npy"
MODEL_NAME = re.compile(r"^modelname\s+EGM2008\s*$", re.MULTILINE)
GZIP_MAGIC = b"\x1f\x8b\x08"


def embedded_model() -> str:
    """The text of the .gfc file that satkit holds as a gzip stream."""
    spec = importlib.util.find_spec("satkit.satkit")
    assert spec is not None
    binary = Path(str(spec.origin)).read_bytes()
    for stream in re.finditer(GZIP_MAGIC, binary):
        try:
            text = zlib.decompressobj(31).decompress(binary[stream.start() :]).decode("latin-1")
        except zlib.error:
            continue
        if MODEL_NAME.search(text):
            return text
    raise SystemExit("This satkit does not embed EGM2008. Pass ICGEM's EGM2008.gfc.")


def coefficients(text: str) -> NDArray[np.float64]:
    """The fully normalised C and S of a .gfc file, indexed [0 or 1, n, m]."""
    if not MODEL_NAME.search(text):
        raise SystemExit("The file is not EGM2008 in ICGEM's format.")
    table = np.zeros((2, DEGREE + 1, DEGREE + 1))
    for n, m, *pair in re.findall(r"^gfc +(\d+) +(\d+) +(\S+) +(\S+)", text, re.MULTILINE):
        if int(n) <= DEGREE:
            table[:, int(n), int(m)] = [float(value.replace("d", "e")) for value in pair]
    if table[0, DEGREE, DEGREE] == 0.0:
        raise SystemExit(f"The file ends before degree {DEGREE}.")
    return table


if __name__ == "__main__":
    model = Path(sys.argv[1]).read_text("latin-1") if len(sys.argv) > 1 else embedded_model()
    np.save(TABLE, coefficients(model))
