// Two steps of the compiler, which suit the WebAssembly to V8.
import { Node, NodeKind } from "assemblyscript";

/**
 * V8 inlines no WebAssembly, and a call spills every vector, so each helper without a loop is inlined here.
 * AssemblyScript's own limit is too low for them, and its `@inline` is not TypeScript.
 */
const MAX_INLINED_EXPRESSIONS = 20000;
const CALL_DEPTH = 7;
/** Moves what the helpers add to an address into the load itself, before the optimiser shares those sums among loads. */
const FOLD_OFFSETS =
  "simplify-globals dce ssa precompute-propagate remove-unused-names merge-blocks remove-unused-brs vacuum simplify-locals vacuum optimize-instructions optimize-added-constants-propagate".split(
    " ",
  );

/**
 * `for (a; b; c) d` becomes `{ a; if (b) do d while (c, b) }`. V8 moves a constant out of a loop only if the loop cannot
 * end before using it. Otherwise it builds each vector of constants anew at every turn.
 */
function testedAtItsEnd({ initializer, condition, incrementor, body, range }) {
  const next = incrementor ? Node.createCommaExpression([incrementor, condition], range) : condition;
  const loop = Node.createIfStatement(condition, Node.createDoStatement(body, next, range), null, range);
  return Node.createBlockStatement(initializer ? [initializer, loop] : [loop], range);
}

function rotateLoops(node) {
  for (const [key, child] of Object.entries(node)) {
    if (!(child instanceof Node || Array.isArray(child))) continue;
    rotateLoops(child);
    if (child.kind === NodeKind.For) node[key] = testedAtItsEnd(child);
  }
}

export default class {
  afterParse({ sources }) {
    for (const source of sources) if (!source.isLibrary) rotateLoops(source.statements);
  }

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
