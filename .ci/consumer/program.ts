// A user's program, which check-package.sh type-checks and runs against the installed package.
import { type CorrectedPass, correctPass, scoreSeriesGrid, simulatePass } from "ionofocus";
import { openBackend } from "ionofocus/node";

const { pass, dem, truth } = simulatePass({ scenario: "day", frames: 30, solarZenithAngleDeg: [80, 79] });
const backend = await openBackend("cpu");
const { ionosphere }: CorrectedPass = await correctPass(pass, backend, { dem });
const grid = { a1: [0, ionosphere.a1[9]], a2: [ionosphere.a2[9]], a3: [ionosphere.a3[9]] };
const where = { frames: [9], channel: 0, surfaceHeightMeters: truth.surfaceHeightMeters[9] } as const;
const scores: Float32Array = await scoreSeriesGrid(pass, backend, grid, where);
backend.dispose();

const tecError: number = Math.abs(ionosphere.tecPerM2[9] / truth.tecPerM2[9] - 1);
if (!(tecError < 0.02 && scores[1] > scores[0])) throw new Error(`TEC off by ${tecError}; scores ${scores}`);
console.log("The library works.");
