import { VECTOR } from "./simd";

/** The twin of shaders/best-candidate.wgsl. */
export function bestCandidate(jobs: i32, perJob: i32, candidates: usize, best: usize): void {
  for (let job = 0; job < jobs; job++) {
    const first = candidates + job * perJob * VECTOR;
    let winner = first;
    for (let at = first; at < first + perJob * VECTOR; at += VECTOR) {
      if (load<f32>(at) > load<f32>(winner)) winner = at;
    }
    v128.store(best + job * VECTOR, v128.load(winner));
  }
}
