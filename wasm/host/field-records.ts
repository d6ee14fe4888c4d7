// What the fit of the field passes in and out. src/kernels/cpu/field.ts explains the members.

@unmanaged
export class FieldSettings {
  subBands: f32;
  cellNanotesla: f32;
  maxReach: f32;
  nullDepth: f32;
  freedoms: f32;
  indifference: f32;
  outlierChance: f32;
  stepShareOfError: f32;
  jumpChance: f32;
}

@unmanaged
export class FieldFrame {
  modelNanotesla: f32;
  sigmaNanotesla: f32;
  stepNanotesla: f32;
  reach: f32;
  spacingNanotesla: f32;
  ratioPerLog: f32;
  ratioOffset: f32;
  ratioPerDb: f32;
  roughness: f32;
  lowNanotesla: f32;
  nanotesla: f32;
  highNanotesla: f32;
}

@unmanaged
export class FieldTrace {
  heardFrom: f32;
  heardTo: f32;
  perEcho: f32;
  roughnessPerSquare: f32;
  slopePerChange: f32;
  slopeOffset: f32;
  slopePerDb: f32;
}

export function frameAt(frames: usize, frame: i32): FieldFrame {
  return changetype<FieldFrame>(frames + frame * offsetof<FieldFrame>());
}

/** A frame's cells, from -reach to reach, are floats in a row. Zeros fill its last vector. */
export function rowBytes(frame: FieldFrame): i32 {
  return ((i32(frame.reach) >> 1) + 1) << 4;
}
