// Multiply-adds and nothing else. A thread keeps two vectors of independent chains, so that none waits for its own result.

override TURNS: u32;

@group(0) @binding(0) var<storage, read_write> results: array<vec4f>;

fn fourSteps(x: vec4f, gain: vec4f, offset: vec4f) -> vec4f {
  return fma(fma(fma(fma(x, gain, offset), gain, offset), gain, offset), gain, offset);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  // Read from memory, or the compiler could fold the loop away.
  let offset = vec4f(results[id.x].x + 1);
  let gain = offset * 0.0001;
  var x = vec4f(0, 1, 2, 3);
  var y = x + 4;
  for (var turn = 0u; turn < TURNS; turn++) {
    x = fourSteps(fourSteps(x, gain, offset), gain, offset);
    y = fourSteps(fourSteps(y, gain, offset), gain, offset);
  }
  results[id.x] = x + y;
}
