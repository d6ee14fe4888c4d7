import type { Problem } from "../../core/errors.js";
import { addFrameCounts, addSevereCounts, type FrameCounts, type SevereCounts } from "../../core/flags.js";
import type { FoundProduct } from "./find-products.js";
import { endsTheRun, isForeign, type Outcome } from "./outcome.js";
import type { RunRecord } from "./record.js";

/** What a run has come to so far. */
export class Tally {
  corrected = 0;
  correctedFrames = 0;
  alreadyDone = 0;
  /** Of the corrected and the already done. */
  readonly frameCounts: FrameCounts = {};
  readonly severeCounts: SevereCounts = {};
  /** How many of them took each epoch of the calibration, by its number; and the days by which some lay outside it. */
  readonly epochs = new Map<number, number>();
  readonly daysOutsideEpoch: number[] = [];
  /** Of bands 1 to 4, those that one of them uses with no calibration for it. */
  readonly uncertainBands = new Set<number>();
  /** The paths of the simulated ones among the corrected and the already done. */
  readonly simulated: string[] = [];
  /** Products that are still to be corrected. */
  left = 0;
  readonly skipped: Problem[] = [];
  readonly failures: Problem[] = [];
  readonly warned: { path: string; warnings: readonly string[] }[] = [];
  /** The failure that ended the run early. */
  stoppedBy?: Problem;

  addEarlier(product: FoundProduct, record: RunRecord): void {
    this.alreadyDone++;
    this.addFinished(product, record);
  }

  addOutcome(product: FoundProduct, outcome: Outcome): void {
    if ("problem" in outcome && endsTheRun(outcome.problem)) {
      this.stoppedBy ??= outcome.problem;
      return;
    }
    this.left--;
    if ("problem" in outcome) {
      (isForeign(outcome.problem) && !product.named ? this.skipped : this.failures).push(outcome.problem);
      return;
    }
    this.corrected++;
    this.correctedFrames += outcome.record.frames;
    this.addFinished(product, outcome.record);
  }

  private addFinished({ path }: FoundProduct, record: RunRecord): void {
    const { simulated, warnings, calibrationEpoch: epoch, daysOutsideEpoch } = record;
    for (const band of record.uncertainBands ?? []) this.uncertainBands.add(band);
    addFrameCounts(this.frameCounts, record.frameCounts ?? {});
    addSevereCounts(this.severeCounts, record.severeCounts ?? {});
    if (epoch) this.epochs.set(epoch.number, (this.epochs.get(epoch.number) ?? 0) + 1);
    if (daysOutsideEpoch) this.daysOutsideEpoch.push(daysOutsideEpoch);
    if (simulated) this.simulated.push(path);
    if (warnings.length > 0) this.warned.push({ path, warnings });
  }
}
