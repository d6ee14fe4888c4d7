import type { Method } from "../../../src/correct/result.js";
import { DARK_THEME, type Theme } from "../../../src/io/plot/index.js";

const style = getComputedStyle(document.body);

function colour(name: string): string {
  return style.getPropertyValue(`--${name}`).trim();
}

/** The style sheet's colours, for the canvases. */
export const COLOURS = {
  ink: colour("ink"),
  muted: colour("muted"),
  page: colour("page"),
  before: colour("before"),
  after: colour("after"),
  clutter: colour("contrast"),
  caution: colour("caution"),
  danger: colour("danger"),
} as const;

export const THEME: Theme = {
  ...DARK_THEME,
  fontFamily: style.fontFamily,
  fontSize: 12,
  background: colour("panel"),
  ink: COLOURS.muted,
  mutedInk: colour("frame"),
  grid: colour("raised"),
  missing: COLOURS.page,
};

export const METHOD_COLOURS: Readonly<Record<Method, string>> = {
  full: COLOURS.after,
  series: colour("series"),
  contrast: colour("contrast"),
  none: COLOURS.before,
};
