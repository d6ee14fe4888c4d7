/** By code unit, as no locale or file system may change the order. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}
