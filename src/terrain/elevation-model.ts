/** The shape of Mars. */
export interface ElevationModel {
  /** For the record of how a result was made. */
  readonly name: string;
  readonly cellSizeDeg: number;
  /** Height of the surface above the reference ellipsoid, interpolated between cells. */
  surfaceHeightMeters(latitudeDeg: number, longitudeDeg: number): number;
}
