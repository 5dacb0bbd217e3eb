// ts-morph brings all of TypeScript as one CommonJS file, which cannot be tree-shaken, and the server
// uses little more than its parser. As an ES module it shrinks to a tenth, and loads as much faster.
import fs from 'node:fs';
import { createRequire } from 'node:module';

const fromTsMorph = createRequire(createRequire(import.meta.url).resolve('ts-morph'));
const COMPILER = fromTsMorph.resolve('@ts-morph/common/dist/typescript.js');
const IMPORT = "import { ts } from 'ts-morph';";

/** The compiler, and the three files of the language service that give nodes their methods. */
const WANTED = /^\/\/ src\/(?:compiler\/|services\/(?:types|utilities|services)\.ts)/;
const MAX_BYTES = 2_500_000;

/** An esbuild plugin that gives `import { ts } from 'ts-morph'` only the parts that are used. */
export const parserOnly = {
  name: 'parser-only',
  setup(build) {
    build.onLoad({ filter: /[\\/]server[\\/].*\.ts$/ }, ({ path }) => ({
      contents: read(path).replace(IMPORT, "import * as ts from 'ts-morph?compiler';"),
      loader: 'ts',
    }));
    build.onResolve({ filter: /^ts-morph\?compiler$/ }, () => ({
      path: COMPILER,
      suffix: '?module',
    }));
    build.onLoad({ filter: /typescript\.js$/ }, ({ suffix }) =>
      suffix === '?module' ? { contents: asModule(read(COMPILER)) } : undefined,
    );
    build.onEnd(({ metafile }) => {
      const inputs = Object.values(metafile?.outputs ?? {}).flatMap((output) =>
        Object.entries(output.inputs),
      );
      const isWhole = inputs.some(
        ([file, { bytesInOutput }]) => file.includes('/typescript.js') && bytesInOutput > MAX_BYTES,
      );
      const text =
        "All of TypeScript is bundled. Import only `ts` from 'ts-morph', and use it only as `ts.name`.";
      return { errors: isWhole ? [{ text }] : [] };
    });
  },
};

/** TypeScript's build marks where each of its source files starts, and lists the exports in the first. */
function asModule(script) {
  const [, index, ...files] = script.split(/^(?=\/\/ src\/)/m);
  const helpers = /^var __defProp = .*$|^var __export = [^]*?^};$/gm;
  const code = files.filter((file) => WANTED.test(file)).join('');
  const declared = new Set(code.match(/(?<=^(?:function\*?|var) )[\w$]+/gm));
  const exported = [...(index ?? '').matchAll(/^ {2}([\w$]+): \(\) => ([\w$]+)/gm)]
    .filter(([, , local]) => declared.has(local))
    .map(([, name, local]) => `${local} as ${name}`);
  if (!exported.length) throw new Error(`${COMPILER} is not laid out as expected.`);
  return [...script.match(helpers), code, `export { ${exported.join(', ')} };`].join('\n');
}

function read(file) {
  return fs.readFileSync(file, 'utf8');
}
