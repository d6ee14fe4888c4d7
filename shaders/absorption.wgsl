// The absorption of a Chapman layer. A thread takes one layer, with a frequency in each lane.

struct AbsorptionJob { frequenciesMhz: vec4f, plasmaMhz: f32, scaleHeightMeters: f32, peakAltitudeMeters: f32 }
// src/kernels/absorption.ts explains it.
struct Tables { slabs: array<vec4f, ABSORPTION_SLABS>, collisionsMhz: array<f32, COLLISION_STEPS> }

@group(0) @binding(0) var<storage, read> jobs: array<AbsorptionJob>;
@group(0) @binding(1) var<storage, read> tables: Tables;
@group(0) @binding(2) var<storage, read_write> lossesDb: array<vec4f>;

fn collisionsMhz(altitudeMeters: f32) -> f32 {
  let place = clamp(altitudeMeters / COLLISION_STEP_METERS, 0, COLLISION_STEPS - 2);
  return mix(tables.collisionsMhz[u32(place)], tables.collisionsMhz[u32(place) + 1], fract(place));
}

@compute @workgroup_size(WORKGROUP_THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= arrayLength(&jobs)) { return; }
  let job = jobs[id.x];
  let perMhz = 1 / job.frequenciesMhz;
  let peakRatio = job.plasmaMhz * job.plasmaMhz * perMhz * perMhz;
  var sum = vec4f();
  for (var nth = 0; nth < ABSORPTION_SLABS; nth++) {
    let slab = tables.slabs[nth];
    let z = collisionsMhz(job.peakAltitudeMeters + slab.x * job.scaleHeightMeters) * perMhz;
    sum += slab.z * extinction(slab.y * peakRatio, z);
  }
  lossesDb[id.x] = sum * job.scaleHeightMeters * job.frequenciesMhz;
}
