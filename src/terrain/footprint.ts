// What one frame sees of the ground, as the facet sum takes it.

import { sinc } from "../core/numeric.js";
import * as layout from "../kernels/facet-layout.js";
import { BAND_CENTRES_HZ } from "../marsis/instrument.js";
import type { Pass } from "../marsis/pds/pass.js";
import { METERS_PER_SAMPLE } from "../marsis/units.js";
import { SPEED_OF_LIGHT_METERS_PER_SECOND } from "../physics/constants.js";
import { aboveEllipsoidMeters } from "./elevation-model.js";
import type { Mesh, Station } from "./swath.js";

const { FACET_METERS, MAX_FACET_ROWS, REFERENCE_RADIUS_METERS } = layout;

/** The spacing of frames low over Mars, which the on-board aperture is taken to resolve. */
const MIN_FILTER_WIDTH_METERS = 5500;
/** The footprint ends at the outer Doppler filters' first nulls. */
const FILTER_WIDTHS_TO_EDGE = 2;
/** Across the track it ends where level ground echoes this long after nadir: 71 us, or 6 km down in ice. */
const REACH_SAMPLES = 100;
/**
 * A mirror's echo comes from one point, but the law gives it a lobe, so that level ground's echo would rise later than
 * a point's: by 0.14 to 0.16 samples from 250 to 1,000 km up, by quadrature. Ranges are shortened by as much.
 */
const LOBE_LAG_METERS = 0.145 * METERS_PER_SAMPLE;

/** How the angle at which level ground is seen grows with distance from nadir, in radians a metre. */
function levelCurvature(altitudeMeters: number): number {
  return 1 / altitudeMeters + 1 / REFERENCE_RADIUS_METERS;
}

/** The ground that one Doppler filter passes, along the track: the Fresnel radius sqrt(wavelength h / 2), if greater. */
function filterWidthMeters({ reception, geometry }: Pass, frame: number): number {
  const centreHz = BAND_CENTRES_HZ[Math.max(reception[0].band[frame], reception[1].band[frame])];
  const wavelengthMeters = SPEED_OF_LIGHT_METERS_PER_SECOND / centreHz;
  return Math.max(MIN_FILTER_WIDTH_METERS, Math.sqrt((wavelengthMeters * geometry.altitudeMeters[frame]) / 2) || 0);
}

/** How far from nadir the widest of some frames' footprints reaches, in metres. */
export function reachOf(pass: Pass, stations: readonly Station[]): { along: number; across: number } {
  const altitudeMeters = Math.max(...stations.map(({ frame }) => pass.geometry.altitudeMeters[frame]));
  return {
    along: FILTER_WIDTHS_TO_EDGE * Math.max(...stations.map(({ frame }) => filterWidthMeters(pass, frame))),
    across: Math.sqrt((2 * REACH_SAMPLES * METERS_PER_SAMPLE) / levelCurvature(altitudeMeters)),
  };
}

/** Fills a frame's record. The mesh's heights begin at `firstVertex`. */
export function describeFootprint(
  record: Float32Array,
  pass: Pass,
  { frame, alongMeters, acrossMeters }: Station,
  mesh: Mesh,
  firstVertex: number,
): void {
  const { columns, rowSpacingMeters } = mesh;
  const altitudeMeters = pass.geometry.altitudeMeters[frame];
  const widthMeters = filterWidthMeters(pass, frame);
  const rows = Math.min(Math.round((2 * FILTER_WIDTHS_TO_EDGE * widthMeters) / rowSpacingMeters), MAX_FACET_ROWS);
  const firstRow = Math.round((alongMeters - mesh.firstAlongMeters) / rowSpacingMeters - (rows + 1) / 2);
  const firstAlongMeters = mesh.firstAlongMeters + firstRow * rowSpacingMeters - alongMeters;
  const curvature = levelCurvature(altitudeMeters);
  record[layout.FIRST_VERTEX] = firstVertex + firstRow * columns;
  record[layout.FACET_COLUMNS] = columns - 2;
  record[layout.FACET_ROWS] = rows;
  record[layout.ROW_SPACING] = rowSpacingMeters;
  record[layout.FIRST_ALONG] = firstAlongMeters;
  record[layout.FIRST_ACROSS] = mesh.firstAcrossMeters - acrossMeters;
  record[layout.SPACECRAFT_HEIGHT] = altitudeMeters - aboveEllipsoidMeters(0, pass.geometry.latitudeDeg[frame]);
  record[layout.MIDDLE_RANGE] = altitudeMeters + LOBE_LAG_METERS;
  // The law's integral over all angles is pi, so level ground returns 1.
  const gain = (curvature ** 2 * FACET_METERS * rowSpacingMeters) / Math.PI;
  for (let row = 0; row < rows; row++) {
    const widths = (firstAlongMeters + (row + 1) * rowSpacingMeters) / widthMeters;
    record[layout.ROW_GAINS + row] = gain * (sinc(widths - 1) ** 2 + sinc(widths) ** 2 + sinc(widths + 1) ** 2);
  }
}
