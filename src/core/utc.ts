export const MILLISECONDS_PER_DAY = 86_400_000;

const UTC = /^(\d{4})-(?:(\d\d-\d\d)|(\d{3}))[T ](\d\d):(\d\d):((?:[0-5]\d|60)(?:[.,]\d+)?)Z?$/;

/**
 * Milliseconds since 1970 for a PDS time, by month and day or by day of year; NaN for anything else.
 * That scale has no leap seconds, so a time inside one is held at the end of the minute.
 */
export function parseUtc(text: string): number {
  const match = UTC.exec(text);
  if (!match) return Number.NaN;
  const [, year, monthAndDay = "01-01", dayOfYear = "1", hour, minute, second] = match;
  const minuteStart = Date.parse(`${year}-${monthAndDay}T${hour}:${minute}Z`);
  // Date.parse would take 30 February for a day in March.
  if (new Date(minuteStart).getUTCDate() !== Number(monthAndDay.slice(-2))) return Number.NaN;
  const milliseconds = Math.min(Math.round(Number(second.replace(",", ".")) * 1000), 59_999);
  return minuteStart + (Number(dayOfYear) - 1) * MILLISECONDS_PER_DAY + milliseconds;
}

/** The inverse of `parseUtc`, by month and day. Empty for an unknown time. */
export function formatUtc(milliseconds: number): string {
  return Number.isFinite(milliseconds) ? new Date(milliseconds).toISOString().slice(0, -1) : "";
}
