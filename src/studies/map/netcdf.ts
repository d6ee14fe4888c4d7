import { VERSION } from "../../core/version.js";
import { MARS_SPHERE } from "../../io/formats/coordinate-system.js";
import { type Attributes, type Dimension, encodeNetcdf4, type Variable } from "../../io/formats/netcdf/container.js";
import { MARS } from "../../io/formats/netcdf/netcdf.js";
import { describeMap, type GriddedMap, MAP_FORMAT_VERSION } from "./grid.js";
import { type Projection, poleSign } from "./plane.js";

const GEOGRAPHIC_AXES = [
  { name: "latitude", standard_name: "latitude", units: "degrees_north", axis: "Y" },
  { name: "longitude", standard_name: "longitude", units: "degrees_east", axis: "X" },
];
const PROJECTED_AXES = [
  { name: "y", standard_name: "projection_y_coordinate", units: "m", axis: "Y" },
  { name: "x", standard_name: "projection_x_coordinate", units: "m", axis: "X" },
];

/** The variables `median`, `count` and `spread` at the cells' centres, from the bottom row up, as CF's readers like it. */
export function encodeMapNetcdf(map: GriddedMap): Uint8Array {
  const { projection, cellSize, left, top, columns, rows, column, of } = map;
  const axes = (projection === "cylindrical" ? GEOGRAPHIC_AXES : PROJECTED_AXES).map(
    ({ name, ...attributes }, axis): Variable => {
      const [length, edge] = axis === 0 ? [rows, top - rows * cellSize] : [columns, left];
      const data = Float64Array.from({ length }, (_, cell) => edge + (cell + 0.5) * cellSize);
      return { name, dimensions: [{ name, length }], data, attributes };
    },
  );
  const dimensions: Dimension[] = axes.map((axis) => axis.dimensions[0]);
  const gridded = (name: "median" | "count" | "spread", attributes: Attributes): Variable => {
    const data = name === "count" ? new Int32Array(rows * columns) : new Float32Array(rows * columns);
    for (let row = 0; row < rows; row++)
      data.set(map[name].subarray(row * columns, (row + 1) * columns), (rows - 1 - row) * columns);
    return { name, dimensions, data, attributes: { ...attributes, grid_mapping: MARS.name } };
  };
  const real = { _FillValue: Float32Array.of(Number.NaN), units: column.units };
  const variables = [
    gridded("median", {
      ...real,
      long_name: `median of ${column.name}`,
      comment: column.description,
      ancillary_variables: "count spread",
    }),
    gridded("count", { long_name: `number of ${of}`, units: "1" }),
    gridded("spread", {
      ...real,
      long_name: `half the distance from the 16th to the 84th percentile of ${column.name}`,
    }),
    ...axes,
    {
      ...MARS,
      attributes: {
        ...MARS.attributes,
        ...polarAttributes(projection),
        GeoTransform: [left, cellSize, 0, top, 0, -cellSize].join(" "),
      },
    },
  ];
  return encodeNetcdf4(variables, {
    Conventions: "CF-1.8",
    title: `Map of ${column.name}`,
    source: describeMap(map).join("; "),
    column: column.name,
    simulated: String(map.simulatedResults > 0),
    map_format_version: Int32Array.of(MAP_FORMAT_VERSION),
    ionofocus_version: VERSION,
  });
}

function polarAttributes(projection: Projection): Attributes {
  if (projection === "cylindrical") return {};
  return {
    long_name: MARS_SPHERE.polar[projection].name,
    grid_mapping_name: "polar_stereographic",
    latitude_of_projection_origin: 90 * poleSign(projection),
    straight_vertical_longitude_from_pole: 0,
    scale_factor_at_projection_origin: 1,
    false_easting: 0,
    false_northing: 0,
    crs_wkt: MARS_SPHERE.polar[projection].wkt,
  };
}
