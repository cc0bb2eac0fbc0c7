// Where an exported move starts: at a longitude near GEO, and elsewhere at two angles.

const GEO_ALTITUDE_KM = 35786;
const GEO_BAND_KM = 200;
const J2000_MS = Date.UTC(2000, 0, 1, 12);
const DAY_MS = 86_400_000;
const PRECESSION_DEG_DAY = 4612.156534 / 3600 / 36525; // of the equinox, in right ascension
const FRAMES_OF_DATE = ["MOD", "TEME", "TOD"];
const DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?))?(Z|[+-]\d\d:\d\d)?$/;

const nearGeo = ({ orbit }) =>
  orbit.body === "earth" && Math.abs(orbit.altitude_km - GEO_ALTITUDE_KM) <= GEO_BAND_KM;

/** The fields that place the move in the form `plan`. None that places it has a default. */
export function startFields(plan) {
  const byLongitude = () => nearGeo(plan.body());
  const angle = (path, label) => ({
    path,
    label,
    unit: "°",
    required: { label: "Use 0°", changes: { [path]: 0 } },
    when: () => !byLongitude(),
  });
  return [
    {
      path: "longitude_deg",
      label: "Start longitude",
      type: "longitude",
      placeholder: "19.2 E",
      sentAs: { path: "argument_of_latitude_deg" },
      required: true,
      when: byLongitude,
    },
    angle("raan_deg", "Node"),
    angle("argument_of_latitude_deg", "Arg. of latitude"),
  ];
}

/** The right ascension of Greenwich in `frame`, from the Earth rotation angle with UTC as UT1. */
function greenwichDeg(epoch, frame) {
  const [, day, time = "00:00", zone = "Z"] = DATE.exec(epoch) ?? [];
  const days = (Date.parse(`${day}T${time}${zone}`) - J2000_MS) / DAY_MS;
  const rotation_deg = 360 * (0.779057273264 + 1.00273781191135448 * days);
  return rotation_deg + (FRAMES_OF_DATE.includes(frame) ? PRECESSION_DEG_DAY * days : 0);
}

/**
 * The export request `body`, with a start longitude turned into the angle from the node, which is
 * at 0. Null if the epoch cannot be read.
 */
export function placed(body) {
  const longitude_deg = body.argument_of_latitude_deg;
  if (!nearGeo(body) || typeof longitude_deg !== "number") return body;
  const angle_deg = (greenwichDeg(body.epoch, body.frame) + longitude_deg) % 360;
  return Number.isNaN(angle_deg) ? null : { ...body, argument_of_latitude_deg: angle_deg };
}
