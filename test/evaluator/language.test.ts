import { ts } from 'ts-morph';
import { expect, test } from 'vitest';
import { toPlain } from '../../server/evaluator/builtins/objects';
import { Evaluator } from '../../server/evaluator/evaluator';
import { BaseHost } from '../../server/adapter/base-host';
import { createRedirects } from '../../server/adapter/presets/redirects';
import { Workspace } from '../../server/workspace/workspace';
import { fixture } from '../support/fixture';

/** The value of the last statement of `main.ts`, or why it is unknown. */
function evaluate(code) {
  const { root } = fixture(code);
  const workspace = new Workspace([root], [], createRedirects);
  const evaluator = new Evaluator({ names: workspace.names, host: new BaseHost({}) });
  const { expression: node } = workspace
    .syntax(`${root}/main.ts`)
    .statements.findLast(ts.isExpressionStatement);
  const value = evaluator.attempt(node, () => evaluator.evaluateDetached(node));
  return value?.reason ?? toPlain(value, { evaluator, node })?.value;
}

test.each([
  [
    'const [a, , b = 3, ...rest] = [1, 2, undefined, 4]; ({ a, b, rest })',
    { a: 1, b: 3, rest: [4] },
  ],
  ['const { a: { b }, ...others } = { a: { b: 1 }, c: 2 }; [b, others]', [1, { c: 2 }]],
  ['enum E { A, B = 5, C, D = "d" } [E.C, E[5], Object.values(E).length]', [6, 'B', 7]],
  ['namespace N { export const a = 1; } N.a', 1],
  ['const list = [1]; list.push(2); if (list.length) list.push(3); list', [1, 2, 3]],
  [
    'const counter = () => { let n = 0; return () => ++n; }; const next = counter(); [next(), next()]',
    [1, 2],
  ],
  ['function f(n) { return n < 2 ? 1 : n * f(n - 1); } f(5)', 120],
  [
    'class A { x = 1; constructor(public y) {} get sum() { return this.x + this.y; } static of(y) { return new this(y); } } class B extends A { get sum() { return super.sum * 2; } } B.of(2).sum',
    6,
  ],
  [
    '(() => { const out = []; outer: for (let i = 0; i < 3; i++) for (const j of [0, 1]) { if (j > i) continue outer; if (i === 2) break outer; out.push(`${i}${j}`); } return out; })()',
    ['00', '10', '11'],
  ],
  [
    '(() => { let s = ""; switch (2) { case 1: s += "a"; case 2: s += "b"; case 3: s += "c"; break; default: s += "d"; } return s; })()',
    'bc',
  ],
  ['(() => { try { throw new Error(); } catch { return "caught"; } })()', 'caught'],
  ['(() => { if (true) { var v = 1; } let w; w ??= 2; w ||= 3; return v + w; })()', 3],
  [
    '"fooBar".replace(/[A-Z]/g, (c) => "_" + c.toLowerCase()).padEnd(8, "!").split("_")',
    ['foo', 'bar!'],
  ],
  [
    'Object.fromEntries(Object.entries({ a: 1, b: 2 }).filter(([, n]) => n > 1).map(([k, n]) => [k + k, n]))',
    { bb: 2 },
  ],
  [
    '[...new Set([3, 1, 3])].sort((a, b) => a - b).reduce((sum, n) => sum + n, new Map([["k", 10]]).get("k"))',
    14,
  ],
  [
    'const none = null; [none?.a.b, none ?? 1, typeof none, [] instanceof Array, "a" in { a: 1 }]',
    [undefined, 1, 'object', true, true],
  ],
  ['(async () => (await Promise.all([Promise.resolve(1).then((n) => n + 1)]))[0])()', 2],
  [
    'import b, * as all from "./b"; [b, all.c]\n//- b.ts\nexport default 1; export { d as c } from "./d";\n//- d.js\nexports.d = 2;',
    [1, 2],
  ],
])('%s', (code, expected) => {
  expect(evaluate(code)).toEqual(expected);
});

test.each([
  ['(() => { while (true) {} })()', 'a loop in it runs more than 2000 times'],
  ['const f = () => f(); f()', 'its calls are nested too deeply'],
  [
    'const f = (n) => (n ? f(n - 1) + f(n - 1) : 1); (f(40), f(40), "x".repeat(1e9))',
    'it builds a value of over a million items',
  ],
  ['(() => { let s = "x"; for (;;) s += s; })()', 'it builds a value of over a million items'],
  ['new Array(1e9).fill(0)', 'it builds a value of over a million items'],
  ['/(a+)+$/.test("a".repeat(50) + "!")', 'a regular expression in it could take too long'],
  [
    'import { a } from "./a"; a\n//- a.ts\nimport { b } from "./b"; export const a = b;\n//- b.ts\nimport { a } from "./a"; export const b = a;',
    'its value depends on itself',
  ],
  [
    'import { a } from "./a"; a\n//- a.ts\nexport * from "./b";\n//- b.ts\nexport * from "./a";',
    'its module does not export a',
  ],
])('is refused with a reason: %s', (code, reason) => {
  expect(evaluate(code)).toBe(reason);
});
