// A step of the compiler. V8 inlines no WebAssembly, and a call spills every vector, so each helper without a loop is
// inlined here. AssemblyScript's own limit is too low for them, and its `@inline` is not TypeScript.
const MAX_INLINED_EXPRESSIONS = 20000;
const CALL_DEPTH = 7;
/** Moves what the helpers add to an address into the load itself, before the optimiser shares those sums among loads. */
const FOLD_OFFSETS =
  "simplify-globals dce ssa precompute-propagate remove-unused-names merge-blocks remove-unused-brs vacuum simplify-locals vacuum optimize-instructions optimize-added-constants-propagate".split(
    " ",
  );

export default class {
  afterCompile(module) {
    this.binaryen.setOptimizeLevel(3);
    this.binaryen.setShrinkLevel(0);
    this.binaryen.setFlexibleInlineMaxSize(MAX_INLINED_EXPRESSIONS);
    this.binaryen.setOneCallerInlineMaxSize(0);
    for (let depth = 0; depth < CALL_DEPTH; depth++) module.runPasses(["inlining"]);
    this.binaryen.setLowMemoryUnused(true);
    module.runPasses(FOLD_OFFSETS);
  }
}
