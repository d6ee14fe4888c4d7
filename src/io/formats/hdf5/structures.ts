import { type Bytes, join, NO_ADDRESS, u16, u32, u64, utf8, withChecksum, zeros } from "./bytes.js";

// The parts of the HDF5 file format (specification 3.0) that one group of datasets needs, each in one piece.

export interface Typed {
  type: Bytes;
  /** Empty for a scalar. */
  shape: readonly number[];
}

/** The body of an attribute's message. */
export type EncodedAttribute = Bytes;

export interface Attribute extends Typed {
  name: string;
  value: Bytes;
}

const MESSAGE = {
  dataspace: 1,
  linkInfo: 2,
  datatype: 3,
  fillValue: 5,
  link: 6,
  layout: 8,
  groupInfo: 10,
  attribute: 12,
  attributeInfo: 21,
};

interface Message {
  kind: number;
  body: Bytes;
  order?: number;
}

/** NetCDF lists variables and attributes in the order of their creation, and edits only a file that records it. */
const ORDER_TRACKED_AND_INDEXED = 3;
/** No fractal heap and no B-trees: the links or attributes stand in the header itself. */
const NO_DENSE_STORAGE = join(NO_ADDRESS, NO_ADDRESS, NO_ADDRESS);
/** The most that a header may hold before a library moves them out, and the fewest before it moves them back. */
const COMPACT_LIMITS = join(u16(256), u16(6));
const FLAGS = {
  header: { fourByteSize: 0x02, order: ORDER_TRACKED_AND_INDEXED << 2, limits: 0x10 },
  link: { order: 0x04 },
  groupInfo: { limits: 0x01 },
  fill: { allocatedLate: 0x02, allocatedByChunk: 0x03, writtenIfSet: 0x08, defined: 0x20 },
};
const LAYOUT = { contiguous: 1, chunked: 2 };
const UNLIMITED = NO_ADDRESS;
/** A library reads a B-tree's node whole, at the size that it has with the default number of children. */
const CHUNK_TREE_CHILDREN = 64;

export interface Dataset extends Typed {
  /** Of its values; or of its `chunkTree`, if it is extensible. Undefined where it has none. */
  address?: number;
  bytes: number;
  fill?: Bytes;
  /** Whether its first axis may grow. Only chunked storage can, so all its values are one chunk. */
  extensible: boolean;
}

export function superblock(rootAddress: number, fileBytes: number): Bytes {
  const signature = join(0x89, utf8("HDF\r\n\x1a\n"));
  const { version, addressBytes, lengthBytes, flags } = { version: 2, addressBytes: 8, lengthBytes: 8, flags: 0 };
  const addresses = join(u64(0), NO_ADDRESS, u64(fileBytes), u64(rootAddress));
  return withChecksum(join(signature, version, addressBytes, lengthBytes, flags, addresses));
}

export function groupHeader(
  links: readonly { name: string; address: number }[],
  attributes: readonly EncodedAttribute[],
): Bytes {
  const messages = [
    message(MESSAGE.linkInfo, 0, ORDER_TRACKED_AND_INDEXED, u64(links.length), NO_DENSE_STORAGE),
    message(MESSAGE.groupInfo, 0, FLAGS.groupInfo.limits, COMPACT_LIMITS),
    ...links.map(({ name, address }, order) =>
      message(MESSAGE.link, 1, FLAGS.link.order, u64(order), utf8(name).length, utf8(name), u64(address)),
    ),
  ];
  return objectHeader(messages, attributes);
}

export function datasetHeader(dataset: Dataset, attributes: readonly EncodedAttribute[]): Bytes {
  const { type, shape, bytes, fill, extensible } = dataset;
  const { allocatedLate, allocatedByChunk, writtenIfSet, defined } = FLAGS.fill;
  const fillFlags = (extensible ? allocatedByChunk : allocatedLate) | writtenIfSet | (fill ? defined : 0);
  const address = dataset.address === undefined ? NO_ADDRESS : u64(dataset.address);
  // A chunk has one more axis than its dataset: the bytes of an element.
  const chunkShape = [...shape, bytes / shape.reduce((count, length) => count * length, 1)];
  const messages = [
    { kind: MESSAGE.dataspace, body: dataspace(shape, extensible) },
    { kind: MESSAGE.datatype, body: type },
    message(MESSAGE.fillValue, 3, fillFlags, fill ? join(u32(fill.length), fill) : join()),
    extensible
      ? message(MESSAGE.layout, 3, LAYOUT.chunked, chunkShape.length, address, ...chunkShape.map(u32))
      : message(MESSAGE.layout, 3, LAYOUT.contiguous, address, u64(bytes)),
  ];
  return objectHeader(messages, attributes);
}

/** The index of a dataset that is one unfiltered chunk: a version 1 B-tree of one leaf (section III.A.1). */
export function chunkTree({ shape, bytes }: Pick<Dataset, "shape" | "bytes">, chunkAddress: number): Bytes {
  const { ofChunks, level, children, skippedFilters } = { ofChunks: 1, level: 0, children: 1, skippedFilters: 0 };
  const head = join(utf8("TREE"), ofChunks, level, u16(children), NO_ADDRESS, NO_ADDRESS);
  const key = (size: number, offsets: readonly number[]): Bytes =>
    join(u32(size), u32(skippedFilters), ...[...offsets, 0].map(u64));
  const [first, end] = [key(bytes, Array(shape.length).fill(0)), key(0, shape)];
  const child = join(first, u64(chunkAddress));
  return join(head, child, end, zeros((CHUNK_TREE_CHILDREN - 1) * child.length));
}

function message(kind: number, version: number, ...fields: (Bytes | number)[]): Message {
  return { kind, body: join(version, ...fields) };
}

function dataspace(shape: readonly number[], extensible = false): Bytes {
  const { version, isArray } = { version: 2, isArray: Number(shape.length > 0) };
  const limits = extensible ? [UNLIMITED, ...shape.slice(1).map(u64)] : [];
  return join(version, shape.length, Number(extensible), isArray, ...shape.map(u64), ...limits);
}

export function encodeAttribute({ name, type, shape, value }: Attribute): EncodedAttribute {
  const parts = [utf8(`${name}\0`), type, dataspace(shape)];
  const { flags, asciiName } = { flags: 0, asciiName: 0 };
  const sizes = parts.map((part) => u16(part.length));
  return join(3, flags, ...sizes, asciiName, ...parts, value);
}

function objectHeader(messages: readonly Message[], attributes: readonly EncodedAttribute[]): Bytes {
  const all: Message[] = [
    ...messages,
    message(MESSAGE.attributeInfo, 0, ORDER_TRACKED_AND_INDEXED, u16(attributes.length), NO_DENSE_STORAGE),
    ...attributes.map((body, order) => ({ kind: MESSAGE.attribute, body, order })),
  ];
  const chunk = join(...all.map(({ kind, body, order = 0 }) => join(kind, u16(body.length), 0, u16(order), body)));
  const { fourByteSize, order, limits } = FLAGS.header;
  return withChecksum(join(utf8("OHDR"), 2, fourByteSize | order | limits, COMPACT_LIMITS, u32(chunk.length), chunk));
}
