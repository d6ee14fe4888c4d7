// The twin of shaders/series-best.wgsl.
import { FLOAT } from "./simd";

export function seriesBest(jobs: i32, candidates: i32, powers: usize, best: usize): void {
  for (let job = 0; job < jobs; job++) {
    let peak: f32 = 0;
    let winner = 0;
    for (let candidate = 0; candidate < candidates; candidate++) {
      const power = load<f32>(powers + (job * candidates + candidate) * FLOAT);
      if (power > peak) {
        peak = power;
        winner = candidate;
      }
    }
    store<f32>(best + 2 * job * FLOAT, f32(winner));
    store<f32>(best + 2 * job * FLOAT, peak, FLOAT);
  }
}
