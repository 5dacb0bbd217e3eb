import { describe, expect, test } from 'vitest';
import { fixture } from '../support/fixture';
import { IMPORTS, SHOP } from './shop';

/* The kinds that test/soundness/ generates are left to it. These are the ones that it does not. */

async function queryIn(body, { outside = '', members = '', choices = undefined } = {}) {
  const { analysis, cursor } = fixture(`${IMPORTS}import * as other from 'other';
    ${outside}
    export class Service {
      constructor(private orders: Repository<Order>) {}
      ${members}
      async run(n: number, state: string, customer: Customer, maybe?: string) {
        const query = this.orders.createQueryBuilder('o');
        ${body}
      }
    }${SHOP}`);
  const query = await analysis.queryAt(cursor, choices);
  return {
    ...query,
    tails: query.statements.map(({ sql }) =>
      sql.replace(/^.*? FROM "orders" "\w+" ?/, '').replaceAll('"', ''),
    ),
    messages: [...query.problems, ...query.notes].map(({ message }) => message).join('\n'),
  };
}

const END = 'return query.get$0Many();';

describe('is incomplete, and says why', () => {
  test.each(
    Object.entries({
      'a field of an unknown object': [
        `const context = other.make(); context.query = query; other.run(context); ${END}`,
        /run\(\)/,
      ],
      'a bound method': [
        `other.run(query.andWhere.bind(query)); other.run(((q) => q).bind(null, query)); ${END}`,
        /run\(\)/,
      ],
      'a changed expressionMap': [`query.expressionMap.wheres.push({}); ${END}`, /expressionMap/],
      'an assigned expressionMap member': [
        `query.expressionMap.withDeleted = true; ${END}`,
        /expressionMap/,
      ],
      'a rejection handler': [
        `await other.check().catch(() => { query.where('1 = 0'); }); ${END}`,
        /callback/,
      ],
      'a variable that a callback assigns': [
        `let sort = 'o.id'; other.run(() => { sort = 'o.state'; }); query.orderBy(sort); ${END}`,
        /`sort` may differ/,
      ],
      'a member read after its object was handed on': [
        `const options = { size: 5 }; other.fill(options); query.limit(options.size); ${END}`,
        /fill\(\)/,
      ],
      'a slice with unknown bounds': [
        `query.where(['1 = 1', '2 = 2'].slice(n).join(' AND ')); ${END}`,
        /bounds/,
      ],
      'a deleted member of unknown name': [
        `const where = { id: 1, state }; delete where[state]; return this.orders.find$0By(where);`,
        /deleted/,
      ],
      'the entries of an unknown spread': [
        `for (const [key] of Object.entries({ id: 1, ...other.more })) query.andWhere(\`o.\${key} > 0\`); ${END}`,
        /other\.more/,
      ],
      'a helper that runs out of steps': [
        `const spin = ({ q }) => { for (let i = 0; i < 1999; i++) for (let j = 0; j < 1999; j++); q.limit(1); }; spin({ q: query }); ${END}`,
        /spin\(\)/,
      ],
      'a list that another method fills': [
        `for (const step of this.steps) step(query); ${END}`,
        /push/,
        { members: 'private steps = []; add(step) { this.steps.push(step); }' },
      ],
      'a table that a function fills': [
        `for (const sql of scopes) query.andWhere(sql); ${END}`,
        /scopes\.push/,
        { outside: 'const scopes = []; export function add(sql) { scopes.push(sql); }' },
      ],
      'an empty list that is exported': [
        `for (const sql of scopes) query.andWhere(sql); ${END}`,
        /other files/,
        { outside: 'export const scopes: string[] = [];' },
      ],
      'a subclass that overrides what TypeORM calls': [
        `return new Scoped(query).get$0Many();`,
        /overrides getQuery/,
        {
          outside: `class Scoped extends SelectQueryBuilder<Order> { getQuery() { return super.getQuery() + ' FOR SHARE'; } }`,
        },
      ],
      'a then() that nothing waits for': [
        `Promise.resolve().then(() => { query.limit(1); }); ${END}`,
        /then\(\)/,
      ],
      'a method that is replaced on its prototype': [
        END,
        /replaces getMany/,
        { outside: 'SelectQueryBuilder.prototype.getMany = function () {};' },
      ],
      'a changed entity': [
        `const order = await this.orders.findOneByOrFail({ id: n }); await other.touch(order); return this.orders.sa$0ve(order);`,
        /touch\(\)/,
      ],
    }),
  )('%s', async (_, [body, reason, options]) => {
    const { complete, messages } = await queryIn(body, options);
    expect(messages).toMatch(reason);
    expect(complete).toBe(false);
  });
});

describe('is followed', () => {
  test.each(
    Object.entries({
      'a builder kept at the top level': [
        `begin(query); await finish(); ${END}`,
        'LIMIT 3',
        {
          outside:
            'let current; const begin = (q) => { current = q; }; async function finish(): Promise<void> { current.limit(3); }',
        },
      ],
      'a setter': [
        `const paging = new Paging(query); paging.size = 4; ${END}`,
        'LIMIT 4',
        { outside: 'class Paging { constructor(private q) {} set size(n) { this.q.limit(n); } }' },
      ],
      'a copy that is changed': [
        `const where = { id: 1 }; const copy = structuredClone(where); copy.state = 'x'; return this.orders.find$0By(where);`,
        'WHERE ((Order.id = $1))',
      ],
      'options that are only logged or validated': [
        `const where = { id: 1 }; console.log(where); validate(where); return this.orders.find$0By(where);`,
        'WHERE ((Order.id = $1))',
        { outside: `import { validate } from 'class-validator';` },
      ],
      'callbacks that keep their own pass of a loop': [
        `const steps = []; for (let i = 0; i < 2; i++) steps.push(() => query.andWhere(\`o.id > \${i}\`)); steps.forEach((step) => step()); ${END}`,
        'WHERE o.id > 0 AND o.id > 1',
      ],
      'a clone of a subclass': [
        `return new Scoped(query).clone().open().get$0Many();`,
        `WHERE o.state = 'open'`,
        {
          outside: `class Scoped extends SelectQueryBuilder<Order> { open() { return this.where("o.state = 'open'"); } }`,
        },
      ],
      'Brackets, as far as their first await': [
        `query.where(new Brackets(async (q) => { q.where('o.id > 1'); await other.wait(); q.andWhere('o.id > 2'); })); ${END}`,
        'WHERE (o.id > 1)',
      ],
      'one function of lodash': [
        `query.where(head(['o.id > 1'])); ${END}`,
        'WHERE o.id > 1',
        { outside: `import head = require('lodash.head');` },
      ],
      'an entity in a find': [
        `return this.orders.find$0By({ customer });`,
        'LEFT JOIN customer Order__Order_customer ON Order__Order_customer.id=Order.customerId WHERE ((((Order__Order_customer.id = $1) AND (Order__Order_customer.name = $2))))',
      ],
    }),
  )('%s', async (_, [body, tail, options]) => {
    const { problems, tails } = await queryIn(body, options);
    expect(problems).toEqual([]);
    expect(tails).toEqual([tail]);
  });
});

describe('switches', () => {
  const namesOf = ({ switches }) => switches.map(({ name, on }) => `${name}: ${on}`);
  const ARMS = `switch (state) { case 'a': query.limit(1); break; case 'b': query.limit(2); break; default: query.limit(3); } ${END}`;

  test('every arm is listed, and one flip gives it', async () => {
    expect(namesOf(await queryIn(ARMS))).toEqual([`state === 'a': true`, `state === 'b': false`]);
    expect(
      (await queryIn(ARMS, { choices: { switches: { "state === 'b'": true } } })).tails,
    ).toEqual(['LIMIT 2']);
    expect(
      (await queryIn(ARMS, { choices: { switches: { "state === 'a'": false } } })).tails,
    ).toEqual(['LIMIT 3']);
  });

  test('the rest of an else-if is listed before it is reached', async () => {
    const query = await queryIn(
      `if (maybe) query.limit(1); else if (n) query.limit(2); else query.limit(3); ${END}`,
    );
    expect(namesOf(query)).toEqual(['maybe: true', 'n: true']);
  });

  test.each([
    `maybe ?? query.limit(1);`,
    `const parts = new Set(); if (maybe) parts.add('1 = 1'); parts.forEach((part) => query.andWhere(part));`,
    `const parts = [maybe && '1 = 1']; for (const part of parts.filter(Boolean)) query.andWhere(part);`,
    `let wanted = false; if (maybe) wanted = true; if (wanted) query.limit(1);`,
  ])('a condition is listed however it gets to the builder: %s', async (body) => {
    expect(namesOf(await queryIn(`${body} ${END}`))).toEqual(['maybe: true']);
  });

  test('a helper that may give an operator has its condition listed', async () => {
    const outside =
      'function orAny(value?: string) { if (!value) return In(["a"]); return value; }';
    expect(
      namesOf(await queryIn('return this.orders.find$0By({ state: orAny(maybe) });', { outside })),
    ).toEqual(['maybe: true']);
  });
});

test.each([
  [`query.cache(true); ${END}`, /cache is taken to miss/],
  [`for (const id of other.ids) await query.get$0Many();`, /may be sent many times/],
  [
    `for (const id of other.ids) query.orWhere('o.id = :id', { id }); ${END}`,
    /`other.ids` is taken to have 3 elements/,
  ],
])('a limit shows on the query: %s', async (body, note) => {
  expect((await queryIn(body)).messages).toMatch(note);
});

describe('a loaded entity that is saved', () => {
  const around = (code) =>
    queryIn(`const order = await this.orders.findOneByOrFail({ id: n });
      ${code} return this.orders.sa$0ve(order);`);

  test('is in doubt once a callback that changes it is handed on', async () => {
    const { complete, messages } = await around(`other.each([() => { order.state = 'x'; }]);`);
    expect([complete, messages]).toEqual([false, expect.stringMatching(/each\(\)/)]);
  });

  test('has a switch for a catch that changes it', async () => {
    const { switches } = await around(`try { JSON.parse(state); } catch { order.state = 'x'; }`);
    expect(switches.map(({ name }) => name)).toEqual(['JSON.parse(state) throws']);
  });
});

test('lists the arms of a switch that changes the query under another name', async () => {
  const { switches } =
    await queryIn(`const kind: 'a' | 'b' = other.kind(), parts = ['1 = 1'], box = { parts };
    switch (kind) { case 'a': box.parts.push('2 = 2'); break; case 'b': box.parts.push('3 = 3'); }
    return query.where(parts.join(' AND ')).get$0Many();`);
  expect(switches.map(({ name }) => name)).toEqual(["kind === 'a'", "kind === 'b'"]);
});
