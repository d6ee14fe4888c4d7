import type { Dataset, File, Group } from "h5wasm";

type Numbers = Float64Array | Float32Array | Int32Array;
/** A plain number is stored as a double. */
export type Attributes = Readonly<Record<string, string | number | Numbers | undefined>>;

/** A variable that has the name of its only dimension defines that dimension. */
export interface Variable {
  name: string;
  dimensions: readonly string[];
  data: Numbers | string[];
  attributes: Attributes;
}

/** Lays variables out as NetCDF-4 does in HDF5: a dimension is a dimension scale, and creation order is kept. */
export async function encodeNetcdf4(variables: readonly Variable[], attributes: Attributes): Promise<Uint8Array> {
  const h5wasm = await import("h5wasm");
  const { FS } = await h5wasm.ready;
  // The library's file system is in memory, and nothing below awaits, so one name serves every call.
  const path = "/output.nc";
  const file = new h5wasm.File(path, "w", { track_order: true });
  try {
    writeAttributes(file, attributes);
    writeVariables(file, variables);
  } finally {
    file.close();
  }
  const bytes = FS.readFile(path);
  FS.unlink(path);
  return bytes;
}

function writeVariables(file: File, variables: readonly Variable[]): void {
  const lengths = new Map(variables.map(({ name, data }) => [name, data.length]));
  const definesDimension = ({ name, dimensions }: Variable): boolean => name === dimensions[0];
  for (const variable of variables.toSorted((a, b) => Number(definesDimension(b)) - Number(definesDimension(a)))) {
    const { name, dimensions, data } = variable;
    const shape = dimensions.map((dimension) => lengths.get(dimension) ?? 0);
    const dataset = file.create_dataset({ name, data, shape, track_order: true });
    writeAttributes(dataset, variable.attributes);
    if (definesDimension(variable)) dataset.make_scale(name);
    else for (const [axis, dimension] of dimensions.entries()) dataset.attach_scale(axis, `/${dimension}`);
  }
}

function writeAttributes(owner: Group | Dataset, attributes: Attributes): void {
  for (const [name, value] of Object.entries(attributes)) {
    if (value === undefined || value === "") continue;
    if (typeof value === "string") {
      // A fixed-length string is NetCDF's `char`, which every reader takes; its `string` type is newer.
      owner.create_attribute(name, value, [], `S${new TextEncoder().encode(value).length}`);
    } else {
      owner.create_attribute(name, typeof value === "number" ? Float64Array.of(value) : value);
    }
  }
}
