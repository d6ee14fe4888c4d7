import { EQUATORIAL_RADIUS_METERS } from "../../terrain/elevation-model.js";

const NAME = "Mars (2015) - Sphere";

/** Version 1 of well-known text, which old and new readers take. */
const GEOGRAPHIC =
  `GEOGCS["${NAME} / Ocentric",DATUM["${NAME}",SPHEROID["${NAME}",${EQUATORIAL_RADIUS_METERS},0]],` +
  'PRIMEM["Reference Meridian",0],UNIT["degree",0.0174532925199433],' +
  'AXIS["Latitude",NORTH],AXIS["Longitude",EAST],AUTHORITY["IAU_2015","49900"]]';

function polarStereographic(pole: string, latitudeDeg: number, code: number): { name: string; wkt: string } {
  const name = `${NAME} / Ocentric / ${pole} Polar`;
  const wkt =
    `PROJCS["${name}",${GEOGRAPHIC},PROJECTION["Polar_Stereographic"],PARAMETER["latitude_of_origin",${latitudeDeg}],` +
    'PARAMETER["central_meridian",0],PARAMETER["scale_factor",1],PARAMETER["false_easting",0],' +
    `PARAMETER["false_northing",0],UNIT["metre",1],AUTHORITY["IAU_2015","${code}"]]`;
  return { name, wkt };
}

/**
 * What our files declare to a GIS. On an ellipsoid it would take planetocentric latitudes for geodetic ones, up to 20 km
 * away; on this sphere the two are the same. Heights are still above the ellipsoid.
 */
export const MARS_SPHERE = {
  name: `${NAME} / Ocentric`,
  code: "IAU_2015:49900",
  urn: "urn:ogc:def:crs:IAU_2015::49900",
  radiusMeters: EQUATORIAL_RADIUS_METERS,
  datum: NAME,
  wkt: GEOGRAPHIC,
  polar: { north: polarStereographic("North", 90, 49930), south: polarStereographic("South", -90, 49935) },
} as const;

export const COORDINATES_NOTE = `Planetocentric latitude and east longitude, on the sphere ${MARS_SPHERE.code}.`;
