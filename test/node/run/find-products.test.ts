import { mkdirSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { parsePath } from "../../../src/cli/arguments.js";
import { FORMATS, outputNames } from "../../../src/io/outputs.js";
import { findProducts, withoutClashes } from "../../../src/node/run/find-products.js";
import { scratchFolder } from "../../support/scratch.js";

const STEM = "e_08700_ss3_trk_cmp_m";
const filesOf = (stem: string): string[] => [".lbl", "_f.dat", "_g.dat"].map((ending) => stem + ending);

/** The search goes by names and sizes, so the files hold three frames of zeros. */
function tree(...paths: string[]): string {
  const root = scratchFolder();
  for (const path of paths) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), Buffer.alloc(/_f\.dat$/i.test(path) ? 3 * 6912 : 1));
  }
  return root;
}

const keysIn = async (...paths: string[]) => (await findProducts(paths)).products.map(({ key }) => key);

describe("findProducts", () => {
  it("finds products at any depth, in any case, under any folder name, with or without a label", async () => {
    const deep = "d/".repeat(60);
    const root = tree(
      ...filesOf(`Données de Mars/${STEM}`),
      ...filesOf(`UPPER/${STEM}`).map((path) => path.toUpperCase()),
      ...filesOf(deep + STEM).slice(1),
      `._${STEM}_f.dat`,
      "notes.txt",
    );
    const { products, skipped, failures } = await findProducts([root]);
    expect(products.map(({ subfolder }) => subfolder)).toEqual(["Données de Mars/", "UPPER/", deep]);
    expect(products.map(({ frames }) => frames)).toEqual([3, 3, 3]);
    expect([...skipped, ...failures]).toEqual([]);
  });

  it("follows links, but visits a folder once, by its own name, and never climbs out through a loop", async () => {
    const root = tree(...filesOf(`in/real/${STEM}`), ...filesOf(`linked/${STEM}`), ...filesOf(`unrelated/${STEM}`));
    const links = { alias: "real", away: "../linked", here: ".", up: "..", circle: "circle", broken: "nowhere" };
    for (const [name, target] of Object.entries(links)) symlinkSync(target, join(root, "in", name));
    symlinkSync("../in", join(root, "linked", "back"));
    expect(await keysIn(join(root, "in"))).toEqual([`away/${STEM}`, `real/${STEM}`]);
  });

  it("counts a product once, however often it is named", async () => {
    const root = tree(...filesOf(`a/${STEM}`));
    const files = filesOf(join(root, "a", STEM));
    expect(await keysIn(...files)).toEqual([STEM]);
    expect(await keysIn(files[0], root, root)).toEqual([`a/${STEM}`]);
  });

  it("skips other modes and Phobos in a folder, but fails them when they are named", async () => {
    const others = ["e_08700_ais_m", "e_08700_ss2_trk_cmp_m", "e_08700_ss3_trk_cmp_p"];
    const root = tree(...[STEM, ...others].flatMap(filesOf));
    const codes = ["other-mode", "other-mode", "other-target"];
    const searched = await findProducts([root]);
    expect([searched.skipped.map(({ code }) => code), searched.failures]).toEqual([codes, []]);
    const named = await findProducts(others.map((stem) => join(root, `${stem}.lbl`)));
    expect([named.failures.map(({ code }) => code), named.products]).toEqual([codes, []]);
  });

  it("does not pass over an SS3 product in the 2007 format in silence", async () => {
    const { failures } = await findProducts([tree("FRM_SS3_TRK_CMP_EDR_2665.DAT")]);
    expect(failures.map(({ code }) => code)).toEqual(["old-format"]);
  });

  it("takes no output for a product", async () => {
    const root = tree(...outputNames(`out/${STEM}`, FORMATS));
    await expect(findProducts([root])).rejects.toThrow(/found no MARSIS product/);
  });

  it.runIf(process.platform === "linux")(
    "says that a folder's name is not UTF-8, and follows a link to it",
    async () => {
      const root = tree(...filesOf(`a/${STEM}`), ...filesOf(`b/${STEM}`));
      const latin1 = Buffer.concat([Buffer.from(root), Buffer.from("/données", "latin1")]);
      renameSync(join(root, "b"), latin1);
      expect((await findProducts([root])).failures).toMatchObject([{ found: expect.stringContaining("not UTF-8") }]);
      await expect(findProducts([latin1.toString()])).rejects.toThrow(/not UTF-8/);
      expect(() => parsePath(`${latin1}/results`)).toThrow(/not UTF-8/);
      const link = join(scratchFolder(), "link");
      symlinkSync(latin1, link);
      expect(await keysIn(link)).toEqual([STEM]);
    },
  );

  it("refuses a path that does not exist", async () => {
    await expect(findProducts([join(tree(), "absent")])).rejects.toThrow(/absent: there is no such file/);
  });
});

describe("withoutClashes", () => {
  const search = async (...paths: string[]) => withoutClashes(await findProducts(paths));

  it("fails the second of two products with the same outputs", async () => {
    const root = tree(...filesOf(`a/${STEM}`), ...filesOf(`b/${STEM}`));
    const { products, failures } = await search(join(root, "a"), join(root, "b"));
    expect(products.map(({ path }) => path)).toEqual([join(root, "a", `${STEM}_f.dat`)]);
    expect(failures).toMatchObject([{ code: "output-clash", file: join(root, "b", `${STEM}_f.dat`) }]);
  });

  it.runIf(process.platform === "linux")("does not take two names that differ before a backslash for one", async () => {
    const root = tree(...filesOf(`a\\${STEM}`), ...filesOf(`b\\${STEM}`));
    const named = ["a", "b"].map((start) => join(root, `${start}\\${STEM}_f.dat`));
    for (const paths of [[root], named]) {
      expect(await search(...paths)).toMatchObject({ products: [{ path: named[0] }], failures: [{ file: named[1] }] });
    }
    expect((await search(named[1])).products[0].files.geometry).toBe(join(root, `b\\${STEM}_g.dat`));
  });

  it.runIf(process.platform === "linux")("tells a namesake in the other case from a link", async () => {
    const upper = filesOf(STEM).map((name) => name.toUpperCase());
    expect((await search(tree(...upper, ...filesOf(STEM)))).failures).toMatchObject([{ code: "output-clash" }]);
    const linked = tree(...upper);
    for (const name of upper) symlinkSync(name, join(linked, name.toLowerCase()));
    expect(await search(linked)).toMatchObject({ products: [{ key: STEM }], failures: [] });
  });
});
