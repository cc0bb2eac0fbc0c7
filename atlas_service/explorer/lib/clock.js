// The warning that a flight lies in the past. The service's answers never depend on the clock.

import { duration } from "./format.js";

/** For the `plans` that start at `start_utc`. `remedy` is for when only some burns are missed. */
export function pastWarnings(start_utc, plans, remedy) {
  const now = Date.now();
  const age_s = (now - Date.parse(start_utc)) / 1000;
  if (!(age_s > 0)) return [];
  const burns = plans.flatMap((plan) => plan.burns);
  const missed = burns.filter((burn) => Date.parse(burn.start_utc) < now).length;
  let rest = `which puts ${missed} of the ${burns.length} burns in the past. ${remedy}`;
  if (missed === burns.length) rest = "and every burn lies in the past. To fly it, start later.";
  if (missed === 0) rest = "but no burn lies in the past.";
  return [{ message: `By this computer's clock the start was ${duration(age_s)} ago, ${rest}` }];
}
