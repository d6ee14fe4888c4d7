// The twin of shaders/absorption.wgsl.
import { ABSORPTION_SLABS, COLLISION_STEP_METERS, COLLISION_STEPS } from "../src/kernels/layout";
import { extinction } from "./extinction";
import { add, FLOAT, mul, splat, VECTOR } from "./simd";

@unmanaged
class AbsorptionJob {
  frequenciesMhz: v128;
  plasmaMhz: f32;
  scaleHeightMeters: f32;
  peakAltitudeMeters: f32;
}

function collisionsMhz(table: usize, altitudeMeters: f32): f32 {
  const place = min<f32>(max<f32>(altitudeMeters / f32(COLLISION_STEP_METERS), 0), f32(COLLISION_STEPS - 2));
  const below = table + i32(place) * FLOAT;
  return load<f32>(below) + (load<f32>(below, FLOAT) - load<f32>(below)) * (place - floor(place));
}

export function absorption(count: i32, jobs: usize, tables: usize, lossesDb: usize): void {
  const collisions = tables + ABSORPTION_SLABS * VECTOR;
  for (let index = 0; index < count; index++) {
    const job = changetype<AbsorptionJob>(jobs + index * 2 * VECTOR);
    const perMhz = f32x4.div(splat(1), job.frequenciesMhz);
    const peakRatio = mul(splat(job.plasmaMhz * job.plasmaMhz), mul(perMhz, perMhz));
    let sum = splat(0);
    for (let slab = tables; slab < collisions; slab += VECTOR) {
      const z = collisionsMhz(collisions, job.peakAltitudeMeters + load<f32>(slab) * job.scaleHeightMeters);
      const loss = extinction(mul(v128.load32_splat(slab, FLOAT), peakRatio), mul(splat(z), perMhz));
      sum = add(sum, mul(v128.load32_splat(slab, 2 * FLOAT), loss));
    }
    v128.store(lossesDb + index * VECTOR, mul(mul(sum, splat(job.scaleHeightMeters)), job.frequenciesMhz));
  }
}
