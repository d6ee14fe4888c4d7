import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { type SlurmPlan, scriptsOf } from "../../../src/node/slurm/scripts.js";
import { runCli } from "../../support/cli.js";
import { writeSimulated } from "../../support/passes.js";
import { scratchFolder } from "../../support/scratch.js";
import { type Archive, copyOf, filesUnder, simulateArchive } from "./archive.js";

const AWKWARD = `it's "50%" #1 $(false) \`false\` é`;
const TASK = { SLURM_ARRAY_JOB_ID: "41", SLURM_ARRAY_TASK_ID: "1" };
let archive: Archive;

beforeAll(async () => {
  archive = await simulateArchive(2);
});

/** Runs `ionofocus slurm` with nothing on the PATH but a stand-in for sbatch. */
async function slurmWith(sbatch: string | undefined, ...args: string[]) {
  const cwd = scratchFolder();
  if (sbatch) writeFileSync(join(cwd, "sbatch"), `#!/bin/sh\n${sbatch}\n`, { mode: 0o755 });
  const result = await runCli(["slurm", relative(cwd, archive.root), "--out", AWKWARD, ...args], {
    cwd,
    env: { PATH: cwd },
  });
  return { ...result, out: join(cwd, AWKWARD), folder: join(cwd, AWKWARD, "slurm") };
}

describe("ionofocus slurm", () => {
  it("submits an array and a dependent catalog, whose script corrects a shard with the options given", async () => {
    const resources = ["--partition", "radar", "--time", "2:00:00", "--max-running", "8"];
    const otherDem = join(scratchFolder(), "other.img");
    copyFileSync(archive.dem, otherDem);
    const options = ["--method", "series", "--format", "csv", "--compensate-absorption", "--calibration", "ideal"];
    options.push("--dem", archive.dem, "--dem", otherDem);
    const sbatch = 'echo "$@" >>calls; echo "41;cluster"';
    const { status, stderr, out, folder } = await slurmWith(sbatch, ...resources, ...options, "--submit");
    expect([status, stderr]).toEqual([0, expect.stringContaining("Submitted job array 41.")]);
    const read = (name: string): string => readFileSync(join(folder, name), "utf8");
    const calls = read("calls").trimEnd().split("\n");
    expect(calls).toEqual([
      expect.stringMatching(/ correct.sbatch$/),
      expect.stringMatching(/afterany:41 .* catalog.sbatch$/),
    ]);
    for (const directive of ["array=0-1%8", "partition=radar", "time=2:00:00", "open-mode=append"]) {
      expect(calls[0]).toContain(` --${directive} `);
      expect(read("correct.sbatch")).toContain(`#SBATCH --${directive}\n`);
    }
    expect(read("correct.sbatch")).toMatch(/--backend cpu .*--calibration ideal /);
    expect(read("correct.sbatch")).toContain(`--dem '${archive.dem}' --dem ${otherDem}`);
    expect(stderr).not.toContain("Note:");

    expect(spawnSync("/bin/sh", [join(folder, "correct.sbatch")], { cwd: "/", env: TASK }).status).toBe(0);
    expect(filesUnder(out, /\.csv$/)).toEqual([`${archive.keys[0]}_iono.csv`]);
    const { settings } = JSON.parse(readFileSync(join(out, `${archive.keys[0]}_run.json`), "utf8"));
    expect(settings).toMatchObject({
      method: "series",
      compensateAbsorption: true,
      dem: { name: "simulated_dem.img, other.img" },
    });
  });

  it("calibrates first, though a product is damaged, and once only; and the catalog names that product", async () => {
    const [root, out, bin] = [copyOf(archive.root), scratchFolder(), scratchFolder()];
    await writeSimulated(root, { orbit: 90_003, frames: 60 });
    truncateSync(join(root, `${archive.keys[0]}_f.dat`), 7000);
    // It runs each job at once, and notes its dependency and its status.
    const sbatch = `for script; do :; done
      SLURM_ARRAY_TASK_ID=0 /bin/sh "$script" 2>"$script.log"; echo "$script $? $2" >>calls; echo 41`;
    writeFileSync(join(bin, "sbatch"), `#!/bin/sh\n${sbatch}\n`, { mode: 0o755 });
    const call = ["slurm", root, "--out", out, "--dem", archive.dem, "--shards", "1", "--format", "csv"];
    const read = (name: string): string => readFileSync(join(out, "slurm", name), "utf8");
    expect((await runCli([...call, "--submit"], { env: { PATH: bin } })).status).toBe(0);
    expect(read("calls")).toMatch(
      /^calibrate.sbatch 0 .*\ncorrect.sbatch 1 --dependency=afterok:41\ncatalog.sbatch 1 --dependency=afterany:41\n$/,
    );
    const { settings } = JSON.parse(readFileSync(join(out, `${archive.keys[1]}_run.json`), "utf8"));
    expect(settings.calibration.name).toBe("calibration.json");
    expect(read("catalog.sbatch.log")).toMatch(new RegExp(`lacks 1 of 3 products.*\n  ${archive.keys[0]}\nMerged 2`));

    writeFileSync(join(bin, "sbatch"), "#!/bin/sh\necho 42\n");
    const again = async () => (await runCli([...call, "--submit"], { env: { PATH: bin } })).stderr;
    expect(await again()).toContain("The calibration is made already");
    await writeSimulated(root, { orbit: 90_004, frames: 3 });
    expect(await again()).toContain("job 42, which calibrates");
  });

  it("makes a GPU job demand hardware, and says what a cluster is likely to refuse or kill", async () => {
    const { stderr, folder } = await slurmWith(
      "",
      "--gpus",
      "a100:1",
      "--cpus",
      "8",
      "--mem",
      "500M",
      "--shards",
      "2000",
    );
    const read = (name: string): string => readFileSync(join(folder, name), "utf8");
    expect(read("correct.sbatch")).toMatch(/--gres=gpu:a100:1\n.*--backend hardware/s);
    expect(read("catalog.sbatch")).not.toContain("gres");
    expect(stderr).toContain("--mem 500M is too little for 8 workers, so a task will run 1. Give --mem 2003M or more.");
    expect(stderr).toContain("MaxArraySize");
    expect(stderr).toContain("calibrate needs a DEM");
  });

  it.concurrent.each([
    [undefined, ["--submit"], 1, "sbatch is not on the PATH"],
    ["echo invalid partition >&2; exit 1", ["--submit"], 1, "sbatch refused a job (invalid partition)"],
    ["exit 1", [], 0, "To submit them, run"],
    ["exit 1", ["--partition", "a\nb"], 2, "Expected a name"],
  ])("with the sbatch %j and %j, exits with %i", async (sbatch, args, status, message) => {
    expect(await slurmWith(sbatch, ...args)).toMatchObject({ status, stderr: expect.stringContaining(message) });
  });
});

describe("a batch script", () => {
  const scriptFor = (folder: string): string => {
    const plan: SlurmPlan = {
      folder,
      shards: 2,
      resources: { cpus: 1 },
      correct: ["printf", "%s|", folder],
      catalog: [],
    };
    return scriptsOf(plan)["correct.sbatch"];
  };

  it("quotes its log's path as sbatch reads it", () => {
    expect(scriptFor('/a "b" 5%')).toContain('#SBATCH --output="/a \\"b\\" 5%%/correct-%A_%a.log"\n');
  });

  it("opens the log itself where sbatch could not be told the path", () => {
    const folder = join(scratchFolder(), "two\nlines\\");
    mkdirSync(folder);
    const script = scriptFor(folder);
    expect(script).toContain("#SBATCH --output=/dev/null\n");
    for (const _ of ["first", "requeued"]) spawnSync("/bin/sh", ["-c", script], { env: TASK });
    expect(readFileSync(join(folder, "correct-41_1.log"), "utf8")).toBe(`${folder}|--shard|1/2|`.repeat(2));
  });
});
