// The posterior of the instrument's offsets. src/correct/fit/instrument-offsets.ts gives the equations.
import { DOUBLE, Doubles } from "./arrays";
import { OFFSETS } from "./track-records";

/** A row of  1 + C N,  and then one of C. */
const WIDTH = 2 * OFFSETS;
const rows = changetype<Doubles>(memory.data(OFFSETS * WIDTH * DOUBLE, 16));

/** Turns the prior covariance C into the posterior's, by Gauss-Jordan elimination, and returns  ln det(1 + C N). */
export function narrowCovariance(covariance: Doubles, information: Doubles): f64 {
  for (let row = 0; row < OFFSETS; row++) {
    for (let column = 0; column < OFFSETS; column++) {
      let sum: f64 = row === column ? 1 : 0;
      for (let at = 0; at < OFFSETS; at++) sum += covariance[row * OFFSETS + at] * information[at * OFFSETS + column];
      rows[row * WIDTH + column] = sum;
      rows[row * WIDTH + OFFSETS + column] = covariance[row * OFFSETS + column];
    }
  }
  let determinant: f64 = 1;
  for (let column = 0; column < OFFSETS; column++) determinant *= eliminate(column);
  for (let at = 0; at < OFFSETS * OFFSETS; at++)
    covariance[at] = rows[(at / OFFSETS) * WIDTH + OFFSETS + (at % OFFSETS)];
  return Math.log(determinant);
}

/** Returns the pivot, with the sign that an exchange of rows gives the determinant. */
function eliminate(column: i32): f64 {
  const own = rows.from(column * WIDTH);
  let greatest = own;
  for (let row = column + 1; row < OFFSETS; row++)
    if (abs(rows[row * WIDTH + column]) > abs(greatest[column])) greatest = rows.from(row * WIDTH);
  const pivot = greatest[column];
  for (let at = column; at < WIDTH; at++) {
    const value = greatest[at];
    greatest[at] = own[at];
    own[at] = value / pivot;
  }
  for (let row = 0; row < OFFSETS; row++) {
    const factor = rows[row * WIDTH + column];
    if (row !== column) for (let at = column; at < WIDTH; at++) rows[row * WIDTH + at] -= factor * own[at];
  }
  return greatest === own ? pivot : -pivot;
}
