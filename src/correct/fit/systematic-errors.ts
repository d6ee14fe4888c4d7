import { Matrix } from "ml-matrix";
import { CHANNELS, type Channel } from "../../marsis/instrument.js";
import { TUNING } from "../tuning/index.js";
import { type BlockTridiagonal, dot, STATES } from "./block-tridiagonal.js";
import { type Evidence, OFFSETS, TERMS } from "./instrument-offsets.js";

// Errors that are the same all along a track, so that no averaging removes them. The first `OFFSETS` are the
// instrument's. The others are biases, each scaled to a sigma of 1: one for each channel and term, and the DEM's level.

export function biasColumn(channel: Channel, term: number): number {
  return OFFSETS + channel * TERMS + term;
}

export const DEM_LEVEL_COLUMN: number = OFFSETS + CHANNELS.length * TERMS;
const COLUMNS = DEM_LEVEL_COLUMN + 1;
/** The normal equations have their right-hand side as a last column. */
const PULL = COLUMNS;
const WIDTH = COLUMNS + 1;
const MAX_COLUMNS_OF_EQUATION = 5;

/**
 * The systematic errors' normal equations, once the frames' own unknowns are eliminated. With A the equations' derivatives
 * in the frames' unknowns, B those in the systematic errors, W their weights and M the track's normal matrix, the fit
 * responds to the errors by  R = M^-1 A' W B,  and  B' W B - (A' W B)' R  is what the echoes can tell of them.
 */
export class SystematicErrors {
  /** A' W B by columns. Only the columns that some equation has. */
  private readonly couplings: (Float64Array | undefined)[] = new Array(COLUMNS).fill(undefined);
  private readonly normal = new Float64Array(COLUMNS * WIDTH);
  private readonly biasWeights = new Float64Array(COLUMNS).fill(1);
  private readonly pendingColumns = new Int32Array(MAX_COLUMNS_OF_EQUATION);
  private readonly pendingValues = new Float64Array(MAX_COLUMNS_OF_EQUATION);
  private pending = 0;

  constructor(private readonly solver: BlockTridiagonal) {}

  clear(): void {
    this.normal.fill(0);
    for (const coupling of this.couplings) coupling?.fill(0);
  }

  /** One derivative of the next equation. */
  set(column: number, derivative: number): void {
    this.pendingColumns[this.pending] = column;
    this.pendingValues[this.pending++] = derivative;
  }

  /** Ends an equation. Its derivatives in the frame's unknowns start at `gradients[at]`. */
  addEquation(frame: number, gradients: Float64Array, at: number, weight: number, misfit: number): void {
    const { pendingColumns, pendingValues, pending, normal } = this;
    const first = frame * STATES;
    for (let i = 0; i < pending; i++) {
      const column = pendingColumns[i];
      const weighted = weight * pendingValues[i];
      const coupling = this.couplings[column] ?? this.newCoupling(column);
      coupling[first] += weighted * gradients[at];
      coupling[first + 1] += weighted * gradients[at + 1];
      coupling[first + 2] += weighted * gradients[at + 2];
      coupling[first + 3] += weighted * gradients[at + 3];
      for (let j = 0; j < pending; j++) normal[column * WIDTH + pendingColumns[j]] += weighted * pendingValues[j];
      normal[column * WIDTH + PULL] += weighted * misfit;
    }
    this.pending = 0;
  }

  /** In the evidence, takes a bias's variance for this share of what its column was scaled to. */
  narrowBias(column: number, share: number): void {
    this.biasWeights[column] = 1 / share;
  }

  /** `change` is the solver's solution for the same misfits. The evidence is of a change in the offsets, whatever the biases are. */
  eliminate(change: Float64Array): Evidence {
    const { normal } = this;
    const { columns, couplings } = this.inUse();
    const products = this.solver.inverseProducts(couplings);
    for (let i = 0; i < columns.length; i++) {
      normal[columns[i] * WIDTH + PULL] -= innerProduct(couplings[i], change);
      for (let j = 0; j < columns.length; j++)
        normal[columns[i] * WIDTH + columns[j]] -= products[Math.max(i, j) * columns.length + Math.min(i, j)];
    }
    eliminateBiases(normal, Math.min(1, TUNING.offsets.independentFrames / this.solver.length), this.biasWeights);
    const all = Matrix.from1DArray(COLUMNS, WIDTH, normal);
    return {
      information: all.subMatrix(0, OFFSETS - 1, 0, OFFSETS - 1),
      pull: all.subMatrix(0, OFFSETS - 1, PULL, PULL),
    };
  }

  /** Takes from a solution what a change of the offsets now explains. */
  subtractResponse(offsetChanges: Float64Array, change: Float64Array): void {
    const response = new Float64Array(change.length);
    for (let column = 0; column < OFFSETS; column++) {
      const coupling = this.couplings[column];
      if (coupling && offsetChanges[column]) addMultiple(response, offsetChanges[column], coupling);
    }
    this.solver.solve(response);
    addMultiple(change, -1, response);
  }

  /** What the systematic errors add to the variance of some unknowns in each frame:  R P R'  for the offsets, and R^2 for a bias. */
  variances(states: readonly number[], offsetCovariance: Matrix): Float64Array[] {
    const { columns, couplings } = this.inUse();
    const responses = couplings.map((coupling) => coupling.slice());
    for (const response of responses) this.solver.solve(response);
    return states.map((state) => {
      const variances = new Float64Array(this.solver.length);
      for (const [i, column] of columns.entries()) {
        if (column === DEM_LEVEL_COLUMN) continue;
        const isOffset = column < OFFSETS;
        for (let j = isOffset ? 0 : i; j <= i; j++) {
          const covariance = isOffset ? (i === j ? 1 : 2) * offsetCovariance.get(column, columns[j]) : 1;
          if (covariance !== 0) addProducts(variances, covariance, responses[i], responses[j], state);
        }
      }
      return variances;
    });
  }

  private inUse(): { columns: number[]; couplings: Float64Array[] } {
    return {
      columns: [...this.couplings.keys()].filter((column) => this.couplings[column]),
      couplings: this.couplings.filter((coupling) => coupling !== undefined),
    };
  }

  private newCoupling(column: number): Float64Array {
    const coupling = new Float64Array(this.solver.length * STATES);
    this.couplings[column] = coupling;
    return coupling;
  }
}

/** Scales the equations, adds the biases' priors, and eliminates the biases from the last to the first. */
function eliminateBiases(normal: Float64Array, scale: number, biasWeights: Float64Array): void {
  for (let at = 0; at < normal.length; at++) normal[at] *= scale;
  for (let bias = COLUMNS - 1; bias >= OFFSETS; bias--) {
    const pivot = normal[bias * WIDTH + bias] + biasWeights[bias];
    for (let row = 0; row < bias; row++) {
      const factor = normal[row * WIDTH + bias] / pivot;
      for (let column = 0; column < WIDTH; column++)
        normal[row * WIDTH + column] -= factor * normal[bias * WIDTH + column];
    }
  }
}

function innerProduct(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < a.length; at += STATES) sum += dot(a, at, b, at);
  return sum;
}

function addMultiple(target: Float64Array, factor: number, vector: Float64Array): void {
  for (let at = 0; at < target.length; at++) target[at] += factor * vector[at];
}

/** Of one state, in each frame. */
function addProducts(target: Float64Array, factor: number, a: Float64Array, b: Float64Array, state: number): void {
  for (let frame = 0; frame < target.length; frame++)
    target[frame] += factor * a[frame * STATES + state] * b[frame * STATES + state];
}
