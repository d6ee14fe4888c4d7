// The noise of each series of equations along a chain, such as F1's delays or the TEC's steps. Each equation has a
// nominal variance; its true scale is learnt from the residuals nearby, by variance component estimation.

import { DOUBLE, Doubles } from "./arrays";
import { measurementVariance, stepVariance } from "./block-tridiagonal";
import {
  Chain,
  change,
  dot,
  equationAt,
  exists,
  gradientOf,
  kinds,
  length,
  openChain,
  STATES,
  seriesAt,
  varianceOf,
} from "./chain-records";

/** Only keeps a division finite. */
const MIN_REDUNDANCY = 1e-6;

/** Weighs the outliers anew by what `change` leaves of their misfits. With `learns`, it then sets the scales too. */
export function reweighChain(chain: Chain, learns: bool): void {
  openChain(chain);
  // Running totals, with a zero in front.
  const squares = changetype<Doubles>(heap.alloc(2 * (length + 1) * DOUBLE));
  const freedoms = squares.from(length + 1);
  for (let series = 0; series < kinds + STATES; series++) {
    if (!seriesAt(series).isLearnt) continue;
    if (series < kinds) recordMeasurements(series, 1 / chain.sharing);
    else recordSteps(series - kinds);
    reweigh(chain, series, squares, freedoms);
    if (learns) learn(chain, series, squares, freedoms);
  }
  heap.free(changetype<usize>(squares));
}

function recordMeasurements(kind: i32, share: f64): void {
  for (let frame = 0; frame < length; frame++) {
    const equation = equationAt(kind, frame);
    if (!exists(equation)) continue;
    equation.residual = equation.misfit - dot(gradientOf(equation), change.from(frame * STATES));
    equation.fittedVariance = share * measurementVariance(frame, gradientOf(equation));
  }
}

function recordSteps(state: i32): void {
  const memory = seriesAt(kinds + state).memory;
  for (let frame = 0, at = state; frame + 1 < length; frame++, at += STATES) {
    const step = equationAt(kinds + state, frame);
    step.residual = step.misfit - (change[at + STATES] - memory * change[at]);
    step.fittedVariance = stepVariance(frame, state, memory);
  }
}

/** Also gathers what the residuals say of the scales. */
function reweigh(chain: Chain, series: i32, squares: Doubles, freedoms: Doubles): void {
  squares[0] = freedoms[0] = 0;
  for (let frame = 0; frame < length; frame++) {
    const equation = equationAt(series, frame);
    const variance = varianceOf(equation);
    const weight = equation.robustWeight / variance;
    squares[frame + 1] = squares[frame];
    freedoms[frame + 1] = freedoms[frame];
    if (weight === 0) continue;
    // The share of the equation that the others check. Where it alone decides, its residual is 0 whatever its noise.
    const redundancy = max(1 - weight * equation.fittedVariance, MIN_REDUNDANCY);
    // It is judged by the residual that it would have if it were left out of the fit.
    const leftOut = equation.residual / redundancy;
    const expectedVariance = variance + equation.fittedVariance / redundancy;
    const sigmasSquared = (leftOut * leftOut) / expectedVariance;
    const robustWeight = min(1, (chain.outlierSigmas * chain.outlierSigmas) / sigmasSquared);
    // An outlier says little of the ordinary noise, or one would hide the next.
    const worth = (sqrt(robustWeight) * variance) / expectedVariance;
    squares[frame + 1] += worth * equation.scale * robustWeight * sigmasSquared;
    freedoms[frame + 1] += worth;
    equation.robustWeight = max(robustWeight, seriesAt(series).minRobustWeight);
  }
}

function learn(chain: Chain, series: i32, squares: Doubles, freedoms: Doubles): void {
  const borrowed = chain.borrowedResiduals;
  const reach = i32(chain.noiseWindowFrames);
  const overall = (squares[length] + borrowed) / (freedoms[length] + borrowed);
  for (let frame = 0; frame < length; frame++) {
    const from = max(frame - reach, 0);
    const to = min(frame + reach + 1, length);
    const scale = (squares[to] - squares[from] + borrowed * overall) / (freedoms[to] - freedoms[from] + borrowed);
    equationAt(series, frame).scale = max(scale, seriesAt(series).leastScale);
  }
}
