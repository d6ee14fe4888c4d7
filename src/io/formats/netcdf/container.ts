import { bytesOf } from "../../../core/bytes.js";
import { type Bytes, flattened, join, u32, u64, utf8, write } from "../hdf5/bytes.js";
import {
  ADDRESS_BYTES,
  CHARACTER,
  DATASET_AXIS,
  fixedString,
  type Numbers,
  REFERENCE_LIST,
  typeOfNumbers,
} from "../hdf5/datatypes.js";
import { GlobalHeap } from "../hdf5/global-heap.js";
import {
  chunkTree,
  datasetHeader,
  type EncodedAttribute,
  encodeAttribute,
  groupHeader,
  superblock,
} from "../hdf5/structures.js";

// NetCDF-4 is HDF5 with conventions. It is written directly, because loading and running the HDF5 library as
// WebAssembly takes a third as long as correcting the pass.

/** A plain number is stored as a double. */
export type Attributes = Readonly<Record<string, string | number | Numbers | undefined>>;

export interface Dimension {
  name: string;
  length: number;
  /** Makes it the record dimension, along which NCO joins files. It must come first in a variable. */
  unlimited?: boolean;
}

export interface Variable {
  name: string;
  dimensions: readonly Dimension[];
  /** Bytes are characters: a text is a row of them, padded with zeros. */
  data: Numbers | Uint8Array;
  attributes: Attributes;
}

/** A dataset in the file: a variable, or a dimension that has no variable of its name, and so no data. */
type Member = Omit<Variable, "data"> & Partial<Variable>;

/** The file's pieces by name, in its order. */
type Pieces = Map<string, Bytes>;
type AddressOf = (piece: string) => number;

/** An attribute must fit in 64 kB, even at three bytes a character. */
const LONGEST_ATTRIBUTE = 20_000;
/** By these words the NetCDF library knows a dimension that it is not to list as a variable. */
const BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable.";

/** A file has some 300 attributes, and the next file has nearly the same. */
const knownAttributes = new Map<string, EncodedAttribute>();
const MOST_KNOWN_ATTRIBUTES = 2000;

export function encodeNetcdf4(variables: readonly Variable[], attributes: Attributes): Uint8Array {
  const bare = [...new Set(variables.flatMap(({ dimensions }) => dimensions))]
    .filter((dimension) => !variables.some(({ name }) => name === dimension.name))
    .map((dimension) => ({ name: dimension.name, dimensions: [dimension], attributes: {} }));
  const members = [...variables, ...bare];
  // Pieces point at each other, but no piece's size depends on an address: a draft finds where each will lie.
  const addresses = new Map<string, number>();
  let size = 0;
  for (const [name, piece] of layOut(members, attributes, () => 0)) {
    addresses.set(name, size);
    size += piece.length;
  }
  const file = new Uint8Array(size);
  const addressOf: AddressOf = (name) => addresses.get(name) ?? size;
  for (const [name, piece] of layOut(members, attributes, addressOf)) write(piece, file, addressOf(name));
  return file;
}

function layOut(members: readonly Member[], attributes: Attributes, addressOf: AddressOf): Pieces {
  const heap = new GlobalHeap(addressOf("heap"));
  const links = members.map(({ name }) => ({ name, address: addressOf(`/${name}`) }));
  const pieces: Pieces = new Map([
    ["superblock", superblock(addressOf("/"), addressOf("end"))],
    ["/", groupHeader(links, encodeAttributes(attributes))],
  ]);
  for (const member of members) {
    const { name, dimensions, data = new Float32Array(dimensions[0].length) } = member;
    const own = encodeAttributes(member.attributes);
    const fill = member.attributes._FillValue;
    const extensible = dimensions[0]?.unlimited ?? false;
    const [values, tree] = [`values of ${name}`, `tree of ${name}`];
    const dataset = {
      type: data instanceof Uint8Array ? CHARACTER : typeOfNumbers(data),
      shape: dimensions.map(({ length }) => length),
      address: member.data && addressOf(extensible ? tree : values),
      bytes: data.byteLength,
      fill: fill === undefined || typeof fill === "string" ? undefined : join(bytesOf(numbersOf(fill))),
      extensible,
    };
    const scales = definesDimension(member) ? asScale(member, members, addressOf) : onScales(member, heap, addressOf);
    pieces.set(`/${name}`, datasetHeader(dataset, [...own, ...scales]));
    if (extensible) pieces.set(tree, chunkTree(dataset, addressOf(values)));
    if (member.data) pieces.set(values, join(bytesOf(data)));
  }
  return pieces.set("heap", heap.encode()).set("end", join());
}

function definesDimension({ name, dimensions }: Member): boolean {
  return name === dimensions[0]?.name;
}

/** A dimension is an HDF5 dimension scale, which lists the axes that use it. */
function asScale({ name, data }: Member, members: readonly Member[], addressOf: AddressOf): EncodedAttribute[] {
  const axes = members.flatMap((user) => {
    const axis = user.dimensions.findIndex((dimension) => dimension.name === name);
    return axis < 0 || user.name === name ? [] : [join(u64(addressOf(`/${user.name}`)), u32(axis))];
  });
  return [
    ...encodeAttributes({ CLASS: "DIMENSION_SCALE\0", NAME: `${data ? name : BARE_DIMENSION}\0` }),
    encodeAttribute({ name: "REFERENCE_LIST", type: DATASET_AXIS, shape: [axes.length], value: join(...axes) }),
  ];
}

function onScales({ dimensions }: Member, heap: GlobalHeap, addressOf: AddressOf): EncodedAttribute[] {
  if (dimensions.length === 0) return [];
  const scales = dimensions.map(({ name }) => u64(addressOf(`/${name}`)));
  const value = heap.add(scales, ADDRESS_BYTES);
  return [encodeAttribute({ name: "DIMENSION_LIST", type: REFERENCE_LIST, shape: [dimensions.length], value })];
}

function encodeAttributes(attributes: Attributes): EncodedAttribute[] {
  const encoded: EncodedAttribute[] = [];
  for (const name in attributes) {
    const given = attributes[name];
    if (given === undefined || given === "") continue;
    const key = `${name}:${given.constructor.name}:${given}`;
    if (knownAttributes.size > MOST_KNOWN_ATTRIBUTES) knownAttributes.clear();
    const attribute = knownAttributes.get(key) ?? flattened(attributeOf(name, given));
    knownAttributes.set(key, attribute);
    encoded.push(attribute);
  }
  return encoded;
}

function attributeOf(name: string, given: string | number | Numbers): EncodedAttribute {
  if (typeof given === "string") {
    // A fixed-length string is NetCDF's `char`, which every reader takes; its `string` type is newer.
    const text = given.slice(0, LONGEST_ATTRIBUTE);
    return encodeAttribute({ name, type: fixedString(text), shape: [], value: utf8(text) });
  }
  const numbers = numbersOf(given);
  return encodeAttribute({
    name,
    type: typeOfNumbers(numbers),
    shape: [numbers.length],
    value: join(bytesOf(numbers)),
  });
}

function numbersOf(given: number | Numbers): Numbers {
  return typeof given === "number" ? Float64Array.of(given) : given;
}
