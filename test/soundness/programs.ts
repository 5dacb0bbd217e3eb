import fc from 'fast-check';
import type { Library, Subject } from './library';

/*
 * Small programs that build one query in many roundabout ways. Each is a class with a `run` method,
 * whose last call is the query. `mystery` is a package that exists only when they are run.
 */

export const PRELUDE = `
import _, { forEach, merge, omit } from 'lodash';
import each from 'lodash/each';
import * as mystery from 'mystery';

interface Filter { name?: string; size?: number }
interface Input {
  id: number; name?: string; size?: number; label: string; flag: boolean; other: boolean;
  kind: 'a' | 'b' | 'c'; mode: string; ids: number[]; filter: Filter; json: string; rounds: number;
}
const pause = async () => {};
`;

export interface Program {
  /** Its class is `Program${number}`, and takes the library's `parameters`. */
  readonly source: string;
  readonly input: Record<string, unknown>;
  /** Whether it does something that no reading can follow. */
  readonly isOpaque: boolean;
}

export function generatePrograms(library: Library, seed: number, count: number): Program[] {
  const dice = fc.sample(fc.array(fc.noBias(fc.nat(9999)), { minLength: 200, maxLength: 200 }), {
    seed,
    numRuns: count,
  });
  return dice.map((throws, number) => new Writer(library, throws, number).program());
}

const CONDITIONS = [
  'input.name',
  'input.size !== undefined',
  '!input.name',
  'input.flag',
  '!input.other',
  `input.kind === 'b'`,
  `input.kind !== 'c'`,
  `input.mode === 'x'`,
  'input.flag && input.name',
  'input.other || input.filter.size',
  'input.filter.name != null',
];

/** Where a piece of code stands. */
interface Place {
  it: string;
  canWait: boolean;
  hasThis: boolean;
  depth: number;
}

class Writer {
  private readonly outside: string[] = [];
  private readonly members: string[] = [];
  private readonly subject: Subject;
  private isOpaque = false;
  private names = 0;

  constructor(
    private readonly library: Library,
    private readonly throws: number[],
    private readonly number: number,
  ) {
    this.subject = this.pick(Object.values(library.subjects));
  }

  program(): Program {
    const { subject, number } = this;
    const it = this.pick(['it', 'it', 'it', 'this.it', 'box.it']);
    const start = this.pick(subject.starts);
    const declaration = {
      it: `const it: ${subject.type} = ${start};`,
      'this.it': `this.it = ${start};`,
      'box.it': `const box = { it: ${start} as ${subject.type} };`,
    }[it];
    const steps = Array.from({ length: this.pick([1, 2, 3]) }, () =>
      this.step({ it, canWait: true, hasThis: true, depth: 0 }),
    );
    const end = this.pick(subject.ends(it));
    const source = `${this.outside.join('\n')}
export class Program${number} {
  private it: ${subject.type};
  constructor(${this.library.parameters}) {}
  ${this.members.join('\n  ')}
  async run(input: Input) {
    ${[declaration, ...steps].join('\n    ')}
    return await ${end}/*query ${number}*/;
  }
}`;
    return { source, input: this.input(), isOpaque: this.isOpaque };
  }

  private input() {
    const maybe = (key, value) => this.pick([{ [key]: value }, {}]);
    return {
      id: 1,
      label: 'label',
      ids: [11, 12, 13],
      rounds: 2,
      ...maybe('name', 'name'),
      ...maybe('size', 7),
      flag: this.pick([true, false]),
      other: this.pick([true, false]),
      kind: this.pick(['a', 'b', 'c']),
      mode: this.pick(['x', 'y', 'z']),
      filter: { ...maybe('name', 'filter'), ...maybe('size', 8) },
      json: this.pick(['{}', '{']),
    };
  }

  private step(place: Place): string {
    if (place.depth > 2 || this.pick([0, 1, 2, 3]) < place.depth) return this.add(place);
    const isOpaque = this.pick([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]) === 0;
    this.isOpaque ||= isOpaque;
    const inner = { ...place, depth: place.depth + 1 };
    const forms = isOpaque
      ? this.opaque(inner)
      : [
          ...this.branches(inner),
          ...this.loops(inner),
          ...this.helpers(inner),
          ...(place.canWait ? this.waits(inner) : []),
        ];
    return this.pick(forms)();
  }

  private add({ it }: Place, value = this.pick(['input.id', '5', 'input.ids[1]'])): string {
    return this.pick(
      this.subject.adds(it, this.pick(['a', 'b', 'c', 'd']), value, `p${++this.names}`),
    );
  }

  private branches(place: Place) {
    const [test, step] = [() => this.pick(CONDITIONS), () => this.step(place)];
    const expression = () => this.add(place).slice(0, -1);
    return [
      () => `if (${test()}) { ${step()} }`,
      () => `if (${test()}) { ${step()} } else { ${step()} }`,
      () => `if (${test()}) { ${step()} } else if (${test()}) { ${step()} } else { ${step()} }`,
      () =>
        `switch (input.kind) { case 'a': { ${step()} break; } case 'b': { ${step()} } default: { ${step()} } }`,
      () => `switch (input.mode) { case 'x': { ${step()} break; } case 'y': { ${step()} break; } }`,
      () => `(${test()}) && (${expression()});`,
      () => `(${test()}) ? (${expression()}) : (${expression()});`,
      () => `try { JSON.parse(input.json); ${step()} } catch { ${step()} }`,
      () =>
        `try { if (${test()}) throw new Error('no'); ${this.add(place)} } catch { ${this.add(place)} } finally { ${step()} }`,
      () => `block${++this.names}: { if (${test()}) break block${this.names}; ${step()} }`,
      () => `{ const wanted = ${test()}; if (wanted) { ${step()} } }`,
    ];
  }

  private loops(place: Place) {
    const callback = { ...place, canWait: false };
    return [
      () =>
        `for (const n of [1, 2]) { if (${this.pick(['n === 1', ...CONDITIONS])}) continue; ${this.add(place, 'n')} }`,
      () => `for (const id of input.ids) { ${this.add(place, 'id')} }`,
      () => `for (let n = 0; n < input.ids.length; n++) { ${this.add(place, 'input.ids[n]')} }`,
      () => `for (const key in input.filter) { ${this.add(place)} }`,
      () => `{ let n = 0; while (n++ < 2) { ${this.step(place)} } }`,
      () =>
        `Object.entries(input.filter).forEach(([key, value]) => { if (key === 'size') { ${this.add(callback, 'value')} } });`,
      () =>
        `${this.pick(['forEach', 'each', '_.forOwn'])}(input.filter, (value, key) => { ${this.add(callback)} });`,
      () => `[1, 2, 3].some((n) => { ${this.add(callback, 'n')} return n === 2; });`,
      () =>
        `input.ids.reduce((all, id) => { ${this.add({ ...callback, it: 'all' }, 'id')} return all; }, ${place.it});`,
    ];
  }

  private helpers(place: Place) {
    const { it } = place;
    const closure = () => this.step({ ...place, canWait: false });
    return [
      () => `${this.declare('it, input')}(${it}, input);`,
      () => `${this.declare('input, it', `if (${this.pick(CONDITIONS)}) return;`)}(input, ${it});`,
      () => `${this.declare('{ deep: [it] }, input')}({ deep: [${it}] }, input);`,
      () =>
        `${this.declare('it, input')}.${this.pick([`call(null, ${it}, input)`, `apply(null, [${it}, input])`, `bind(null, ${it})(input)`])};`,
      () =>
        `{ const alias${place.depth} = ${it}; ${this.step({ ...place, it: `alias${place.depth}` })} }`,
      () =>
        `{ const later = [() => { ${closure()} }]; later.push(() => { ${closure()} }); for (const work of later) work(); }`,
      () =>
        `new Map([['a', ${this.declare('it, input')}], ['b', ${this.declare('it, input')}]]).get(input.kind)?.(${it}, input);`,
      () => `({ a: ${this.declare('it, input')}, b() {}, c() {} })[input.kind](${it}, input);`,
      () => `new ${this.holder('')}(${it}).apply(input);`,
    ];
  }

  private waits(place: Place) {
    const { it } = place;
    const method = () => {
      const name = `method${++this.names}`;
      const isField = it === 'this.it';
      this.members.push(
        `private async ${name}(input: Input${isField ? '' : ', it'}): Promise<void> { await pause(); ${this.step({ ...place, it: isField ? it : 'it' })} }`,
      );
      return `await this.${name}(input${isField ? '' : `, ${it}`});`;
    };
    return [
      () => `await ${this.declare('it, input', '', 'async')}(${it}, input);`,
      () => `await ${this.declare('{ it, input }', '', 'async')}({ it: ${it}, input });`,
      () =>
        `{ const options = { nested: { it: ${it} }, input }; await ${this.declare('{ nested: { it }, input }', '', 'async')}(options); }`,
      () =>
        `{ const held${place.depth} = ${it}; async function local() { await pause(); ${this.step({ ...place, it: `held${place.depth}`, hasThis: false })} } await local(); }`,
      () => `await Promise.all([${this.declare('it, input', '', 'async')}(${it}, input)]);`,
      () => `{ const holder = new ${this.holder('async')}(${it}); await holder.apply(input); }`,
      ...(place.hasThis ? [method] : []),
    ];
  }

  private opaque(place: Place) {
    const { it } = place;
    const closure = () => this.add(place);
    return [
      () => `mystery.change(${it});`,
      () => `mystery.change({ nested: [${it}] });`,
      () => `mystery.change(new Map([[1, ${it}]]));`,
      () => `mystery.repeat(input.rounds, () => { ${closure()} });`,
      () => `mystery.repeat(0, () => { ${closure()} });`,
      () => `mystery.each([() => { ${closure()} }]);`,
      () => `for (let n = 0; n < input.rounds; n++) { ${closure()} }`,
      () => `input.ids.some((id) => { ${closure()} return id > 11; });`,
      () => `void ${this.declare('it, input', '', 'async')}(${it}, input);`,
      () => `[1].forEach(async () => { await pause(); ${closure()} });`,
    ];
  }

  /** A top-level function that takes a step. Gives its name. */
  private declare(parameters: string, first = '', kind = ''): string {
    const name = `helper${this.number}x${++this.names}`;
    const body = this.step({ it: 'it', canWait: kind === 'async', hasThis: false, depth: 2 });
    this.outside.push(
      kind
        ? `async function ${name}(${parameters}): Promise<void> { await pause(); ${body} }`
        : `function ${name}(${parameters}): void { ${first} ${body} }`,
    );
    return name;
  }

  /** A class that keeps the subject, and takes a step in `apply`. */
  private holder(kind: string): string {
    const name = `Holder${this.number}x${++this.names}`;
    const body = this.step({ it: 'this.held', canWait: false, hasThis: false, depth: 2 });
    this.outside.push(
      `class ${name} { constructor(private held) {} ${kind} apply(input: Input) { ${body} } }`,
    );
    return name;
  }

  private pick<Item>(items: readonly Item[]): Item {
    const next = this.throws.shift()!;
    this.throws.push(next + 1);
    return items[next % items.length];
  }
}
