export const MILLISECONDS_PER_DAY = 86_400_000;

const UTC = /^(\d{4}-(?:\d\d-\d\d|\d{3})[T ]\d\d:\d\d):((?:[0-5]\d|60)(?:[.,]\d+)?)Z?$/;
const MINUTE = /^(\d{4})-(?:(\d\d-\d\d)|(\d{3})).(.+)$/;
let latest = { minute: "", startMs: Number.NaN };

/**
 * Milliseconds since 1970 for a PDS time, by month and day or by day of year; NaN for anything else.
 * That scale has no leap seconds, so a time inside one is held at the end of the minute.
 */
export function parseUtc(text: string): number {
  const match = UTC.exec(text);
  if (!match) return Number.NaN;
  const minute = match[1];
  // Frames come in their order, some forty to a minute.
  if (minute !== latest.minute) latest = { minute, startMs: minuteStartMs(minute) };
  return latest.startMs + Math.min(Math.round(Number(match[2].replace(",", ".")) * 1000), 59_999);
}

function minuteStartMs(minute: string): number {
  const [, year, monthAndDay = "01-01", dayOfYear = "1", time] = MINUTE.exec(minute) ?? [];
  const startMs = Date.parse(`${year}-${monthAndDay}T${time}Z`);
  // Date.parse would take 30 February for a day in March.
  if (new Date(startMs).getUTCDate() !== Number(monthAndDay.slice(-2))) return Number.NaN;
  return startMs + (Number(dayOfYear) - 1) * MILLISECONDS_PER_DAY;
}

/** The inverse of `parseUtc`, by month and day. Empty for an unknown time. */
export function formatUtc(milliseconds: number): string {
  return Number.isFinite(milliseconds) ? new Date(milliseconds).toISOString().slice(0, -1) : "";
}
