import { bytesOf } from "../../core/bytes.js";
import type { Result } from "../../correct/result.js";
import type { Picks } from "../../io/picks/picks.js";
import type { Outline } from "./outline.js";

// What the server of `ionofocus view` sends to its page.

/** A part of the list of results, which grows while the folder is read. */
export interface Listing {
  folderName: string;
  /** Of the relief, if there is one. */
  demName?: string;
  /** Those after the ones that the page says it has. */
  outlines: Outline[];
  /** Results that are still to be read. */
  pending: number;
  /** A message for each result that was left out. */
  problems: string[];
}

/** What is sound of one result. */
export interface ViewedResult {
  result: Result;
  /** If `pick` left its table beside the result. */
  picks?: Picks;
  /** A message for each of its files that is spoilt. */
  damage: string[];
}

const HEAD_LENGTH_BYTES = 4;
const ARRAY_TYPES = { Float64Array, Float32Array, Uint16Array, Uint8Array };

/** Stands in the head for an array. */
interface ArrayStub {
  arrayType: keyof typeof ARRAY_TYPES;
  bytes: number;
}

/** The length of a JSON head, the head, and then the arrays that it names. JSON alone has no NaN, and is slow. */
export function encodeResult(viewed: ViewedResult): Uint8Array[] {
  const arrays: Uint8Array[] = [];
  const head = JSON.stringify(viewed, (_, value: unknown) => {
    if (!ArrayBuffer.isView(value)) return value;
    arrays.push(bytesOf(value));
    return { arrayType: value.constructor.name, bytes: value.byteLength };
  });
  const json = new TextEncoder().encode(head);
  return [bytesOf(Uint32Array.of(json.length)), json, ...arrays];
}

export function decodeResult(buffer: ArrayBuffer): ViewedResult {
  let read = 0;
  const take = (bytes: number): ArrayBuffer => {
    read += bytes;
    return buffer.slice(read - bytes, read);
  };
  const [headBytes] = new Uint32Array(take(HEAD_LENGTH_BYTES));
  return JSON.parse(new TextDecoder().decode(take(headBytes)), (key, value: ArrayStub | null) => {
    if (key === "orbit" && value === null) return Number.NaN;
    return value?.arrayType ? new ARRAY_TYPES[value.arrayType](take(value.bytes)) : value;
  });
}
