import { grouped } from "../../core/bytes.js";
import { IonofocusError } from "../../core/errors.js";
import type { Result } from "../../correct/result.js";
import { COLUMNS } from "../../io/formats/columns.js";
import { checkResult } from "../../io/formats/stored-result.js";
import {
  PICK_COLUMN_NAMES,
  PICK_COLUMNS,
  type PickColumn,
  type PickColumnName,
  type Picks,
} from "../../io/picks/picks.js";
import { METERS_PER_KM } from "../../physics/constants.js";
import { tableOfStored } from "../catalog/result-table.js";
import { checkColumn, GOOD_FRAMES, meetsChoice, RESULT_COLUMN_NAMES } from "../find/conditions.js";
import { columnsAskedBy, describeSelection, type Selection, selectRows } from "../find/selection.js";
import { type Track, trackOfTable } from "../find/track.js";
import { type CellStatistics, CellValues } from "./cell-values.js";
import {
  type Cells,
  cellAt,
  cellsOver,
  METERS_PER_DEGREE,
  POLAR_CAP_DEG,
  PROJECTIONS,
  type Projection,
} from "./plane.js";

/** Raised when the name, unit or meaning of anything in a map's file changes. */
export const MAP_FORMAT_VERSION = 1;

export interface GridOptions {
  /** Of results, or of picks. */
  column: string;
  /** Default: 1. On a polar map it is degrees of latitude at the pole. */
  cellDeg?: number;
  /** In place of `cellDeg`, on a polar map. */
  cellKm?: number;
  /** Default: cylindrical. */
  projection?: Projection;
  /** Its place sets the map's edges. Only good frames count unless it has a `flag`, and no clutter unless it names that. */
  selection?: Selection;
  /** Shrinks the map to the cells that have values. */
  crop?: boolean;
}

export interface GriddedMap extends Cells, CellStatistics {
  column: { name: string; description: string; units?: string };
  /** What the values are of. */
  of: "frames" | "picks";
  values: number;
  /** The results that gave a value, and how many of them are simulated. */
  results: number;
  simulatedResults: number;
  /** Which frames were chosen, as phrases. */
  selection: string[];
  /** What the values rest on, such as a permittivity, and what makes them unlike each other. */
  caveats: string[];
  /** Rows that met the selection but are not on the map, by their first cause. */
  leftOut: Record<keyof typeof LEFT_OUT, number>;
}

export const MAP_COLUMN_NAMES: readonly string[] = [...new Set([...RESULT_COLUMN_NAMES, ...PICK_COLUMN_NAMES])];
/** These have a scale of their own in each epoch of a calibration. */
const RELATIVE_COLUMNS = /^(?:reflectivity|surface_power_f\d|noise_f\d)_db$/;
const COLUMNS_OF_PERMITTIVITY = /^(?:depth|elevation)_/;
const CELL_DEG = { least: 0.001, most: 90 };
const LEFT_OUT = {
  flagged: () => "flagged",
  clutter: () => "clutter",
  unknown: (column: string) => `without a value of ${column}`,
  offMap: () => "off the map",
} as const;

/** The median, count and spread of a column in each cell. It reads one result, or one result's picks, at a time. */
export async function gridResults(
  sources: Iterable<Result | Picks> | AsyncIterable<Result | Picks>,
  options: GridOptions,
): Promise<GriddedMap> {
  const gridder = new Gridder(options);
  if (typeof sources !== "object" || !(Symbol.iterator in Object(sources) || Symbol.asyncIterator in Object(sources))) {
    const expected = "a list of results or of their picks, or a generator of them";
    throw new IonofocusError({ code: "usage", file: "gridResults", found: "its first argument is no list", expected });
  }
  for await (const source of sources) {
    if (isPicks(source)) gridder.addPicks(source);
    else {
      checkResult("gridResults", source);
      const { pass, provenance } = source;
      const epoch = `${provenance.calibration} ${provenance.calibrationEpoch?.number}`;
      gridder.addFrames(trackOfTable(tableOfStored(source), pass.orbit), pass.simulated, epoch);
    }
  }
  return gridder.finish();
}

function isPicks(source: Result | Picks): source is Picks {
  return (source as Picks)?.reflector instanceof Float64Array;
}

/** The columns that a map reads beside the track's. */
export function columnsOfMap({ column, selection = {} }: GridOptions): string[] {
  return [column, ...columnsAskedBy(selection)];
}

export class Gridder {
  readonly #options: GridOptions;
  readonly #cells: Cells;
  readonly #values: CellValues;
  readonly #leftOut: GriddedMap["leftOut"] = { flagged: 0, clutter: 0, unknown: 0, offMap: 0 };
  readonly #count = { values: 0, results: 0, simulatedResults: 0 };
  readonly #epochs = new Set<string>();
  readonly #permittivities = new Set<number>();
  #unjudgedPicks = 0;
  #of?: GriddedMap["of"];

  constructor(options: GridOptions) {
    checkColumn("column", String(options?.column), MAP_COLUMN_NAMES, "results and picks");
    const { projection = "cylindrical", selection = {} } = options;
    this.#options = options;
    this.#cells = cellsOver(projection, cellSizeOf(options), selection);
    this.#values = new CellValues(this.#cells);
  }

  /** `epoch` is the same for the results of one epoch of one calibration. */
  addFrames(track: Track, simulated: boolean | null, epoch = ""): void {
    this.#settle("frames");
    if (this.#add(track, simulated === true).length > 0) this.#epochs.add(epoch);
  }

  addPicks(picks: Picks): void {
    this.#settle("picks");
    for (const row of this.#add(trackOfTable(picks, picks.orbit[0]), picks.simulated[0] === 1)) {
      this.#permittivities.add(picks.permittivity[row]);
      if (Number.isNaN(picks.clutter[row])) this.#unjudgedPicks++;
    }
  }

  /** Throws if no value was gridded, unless the map `mayBeEmpty`. */
  finish(mayBeEmpty = false): GriddedMap {
    const { column: name, selection = {}, crop = false } = this.#options;
    const of = this.#of ?? "frames";
    const { description, units }: PickColumn =
      COLUMNS.find((known) => known.name === name) ?? PICK_COLUMNS[name as PickColumnName];
    const facts = {
      column: { name, description, units },
      of,
      selection: describeSelection(selection),
      leftOut: this.#leftOut,
    };
    if (this.#count.values === 0 && !mayBeEmpty) throw nothingToMap(facts);
    return { ...this.#values.summarise(crop), ...facts, ...this.#count, caveats: this.#caveats() };
  }

  #caveats(): string[] {
    const [{ column }, epochs, permittivities] = [this.#options, this.#epochs.size, [...this.#permittivities]];
    return [
      RELATIVE_COLUMNS.test(column) && epochs > 1 && `mixes ${epochs} calibration epochs, whose scales may differ`,
      COLUMNS_OF_PERMITTIVITY.test(column) &&
        `${permittivities.length > 1 ? "mixes the permittivities" : "permittivity"} ${permittivities.join(", ")}`,
      this.#unjudgedPicks > 0 && `${grouped(this.#unjudgedPicks)} not checked for clutter`,
    ].filter((phrase) => phrase !== false);
  }

  #settle(of: GriddedMap["of"]): void {
    if (this.#of === of) return;
    if (this.#of) throw new IonofocusError({ code: "usage", found: "one map cannot hold both results and picks" });
    this.#of = of;
    const known = of === "picks" ? PICK_COLUMN_NAMES : RESULT_COLUMN_NAMES;
    for (const name of columnsOfMap(this.#options)) checkColumn("", name, known, of === "picks" ? of : "results");
  }

  /** Returns the rows that gave a value. */
  #add(track: Track, simulated: boolean): number[] {
    const { column, selection = {} } = this.#options;
    const [valueAt, flagAt, clutterAt] = [column, "flag", "clutter"].map(
      (name) => track.column?.(name) ?? (() => Number.NaN),
    );
    const keepsClutter = this.#of === "frames" || columnsOfMap(this.#options).includes("clutter");
    const leftOut = this.#leftOut;
    const rows: number[] = [];
    for (const row of selectRows(track, selection)) {
      const [value, cell] = [valueAt(row), cellAt(this.#cells, track.latitudeDeg(row), track.longitudeDeg(row))];
      if (!selection.flag && !meetsChoice(flagAt(row), GOOD_FRAMES)) leftOut.flagged++;
      else if (!keepsClutter && clutterAt(row) === 1) leftOut.clutter++;
      else if (!Number.isFinite(value)) leftOut.unknown++;
      else if (cell < 0) leftOut.offMap++;
      else {
        this.#values.add(cell, value);
        rows.push(row);
      }
    }
    this.#count.values += rows.length;
    if (rows.length > 0) this.#count.results++;
    if (rows.length > 0 && simulated) this.#count.simulatedResults++;
    return rows;
  }
}

function cellSizeOf({ projection = "cylindrical", cellDeg, cellKm }: GridOptions): number {
  const refuse = (found: string, expected: string): never => {
    throw new IonofocusError({ code: "usage", found, expected });
  };
  if (!PROJECTIONS.includes(projection)) refuse(`the projection is ${projection}`, PROJECTIONS.join(", "));
  const isPolar = projection !== "cylindrical";
  if (cellKm !== undefined && (!isPolar || cellDeg !== undefined)) {
    refuse("the cell's size is given in kilometres", "degrees, or else a polar projection and kilometres alone");
  }
  const degrees = cellKm === undefined ? (cellDeg ?? 1) : (cellKm * METERS_PER_KM) / METERS_PER_DEGREE;
  if (!(typeof degrees === "number" && degrees >= CELL_DEG.least && degrees <= CELL_DEG.most)) {
    refuse(`the cell's size is ${degrees} degrees`, `a number from ${CELL_DEG.least} to ${CELL_DEG.most}`);
  }
  if (cellKm !== undefined) return cellKm * METERS_PER_KM;
  return isPolar ? degrees * METERS_PER_DEGREE : degrees;
}

type Facts = Pick<GriddedMap, "column" | "of" | "selection" | "leftOut">;

/** Such as "12 flagged, 3 off the map"; empty where nothing was left out. */
export function describeLeftOut({ leftOut, column }: Facts): string {
  const causes = (Object.keys(LEFT_OUT) as (keyof typeof LEFT_OUT)[]).filter((cause) => leftOut[cause] > 0);
  return causes.map((cause) => `${grouped(leftOut[cause])} ${LEFT_OUT[cause](column.name)}`).join(", ");
}

function nothingToMap(facts: Facts): IonofocusError {
  const { of, selection, leftOut } = facts;
  const chosen = selection.length > 0 ? ` meet the selection (${selection.join("; ")})` : "";
  const cause = describeLeftOut(facts)
    ? `all ${of}${chosen && ` that${chosen}`} were left out: ${describeLeftOut(facts)}`
    : `${chosen ? "no" : "there are no"} ${of}${chosen}`;
  const advice = [
    leftOut.unknown > 0 &&
      "Results of an earlier release lack the newer columns, and some need a DEM, a field model or a calibration.",
    leftOut.offMap > 0 && `A polar map ends at ${POLAR_CAP_DEG} degrees, unless --box sets its edges.`,
    leftOut.flagged > 0 && "--flag all takes flagged frames too.",
    leftOut.clutter > 0 && "--where clutter=0,1 takes clutter too.",
  ].find((sentence) => sentence !== false);
  return new IonofocusError({ code: "bad-table", found: `${cause}, so there is no map`, advice });
}

/** What was mapped, and from what, for a caption. */
export function describeMap(map: GriddedMap): string[] {
  const { of, values, results, simulatedResults: simulated, selection, cellSize, projection } = map;
  const size =
    projection === "cylindrical" ? `${cellSize}°` : `${Number((cellSize / METERS_PER_KM).toPrecision(3))} km`;
  const products = `${grouped(results)} MARSIS product${results === 1 ? "" : "s"}`;
  const source =
    simulated === 0 ? products : `${products} (${simulated === results ? "" : `${grouped(simulated)} `}simulated)`;
  return [
    `${grouped(values)} ${values === 1 ? of.slice(0, -1) : of} of ${source}`,
    `cells of ${size}`,
    ...map.caveats,
    ...selection,
  ];
}
