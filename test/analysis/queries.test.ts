import { describe, expect, test } from 'vitest';
import { fixture, textAt } from '../support/fixture';
import { IMPORTS, SHOP } from './shop';

async function queryIn(code, choices?) {
  const { analysis, cursor } = fixture(`${IMPORTS}${code}${SHOP}`);
  return analysis.queryAt(cursor, choices);
}

/** A function with the orders' repository and `parameters`. */
const inFunction = (parameters, body) =>
  `export async function run(orders: Repository<Order>, ${parameters}) { ${body} }`;

/** Each statement from FROM on, which leaves out the long select list. */
const tails = ({ statements }) => statements.map(({ sql }) => sql.replace(/^.*? FROM /, ''));

async function check(code, expected, choices?) {
  const query = await queryIn(code, choices);
  expect(query.problems).toEqual([]);
  expect(tails(query)).toEqual([expected].flat());
  return query;
}

test.each(['!ids.length', 'ids.length === 0'])(
  'past a guard on %s, a list that was seen empty has elements',
  async (guard) => {
    const query = await check(
      inFunction(
        '',
        `const ids = []; if (${guard}) return; return orders.createQueryBuilder('o').where('o.id IN (:...ids)', { ids }).get$0Many();`,
      ),
      '"orders" "o" WHERE "o"."id" IN ($1, $2, $3)',
    );
    expect(query.notes.map(({ message }) => message)).toEqual([
      `\`${guard}\` was overruled to get to this call.`,
    ]);
  },
);

test('a query on an entity that TypeORM rejects says so', async () => {
  const { problems } = await queryIn(`import { ChildEntity } from 'typeorm';
    @ChildEntity() class Orphan {}
    export const all = (db: DataSource) => db.getRepository(Orphan).fi$0nd();`);
  expect(problems.map(({ message }) => message)).toEqual([
    'Orphan is left out of the schema, because TypeORM rejects its mapping.',
  ]);
});

describe('the receiver', () => {
  const call = `.createQueryBuilder('o').getMany$0()`;
  test.each(
    Object.entries({
      '@InjectRepository': `import { InjectRepository } from '@nestjs/typeorm';
      class S { constructor(@InjectRepository(Order) private orders: any) {} run() { return this.orders${call}; } }`,
      'an alias of an intersection': `type Orders = Repository<Order> & { extra(): void };
      class S { constructor(private orders: Orders) {} run() { return this.orders${call}; } }`,
      'a field set in the constructor': `class S { private orders; constructor(db: DataSource) { this.orders = db.getRepository(Order); } run() { return this.orders${call}; } }`,
      'a field set at start-up': `class S { private orders; constructor(private db: DataSource) {} init() { this.orders = this.db.getRepository(Order); } run() { return this.orders${call}; } }`,
      'a Repository subclass': `class Orders extends Repository<Order> { run() { return this${call}; } }`,
      'a method given to extend()': `export const orders = new DataSource({ type: 'postgres' }).getRepository(Order).extend({ run() { return this${call}; } });`,
      'getRepository(ctx, E)': `import { TransactionalConnection } from '@vendure/core';
      class S { constructor(private connection: TransactionalConnection) {} run(ctx) { return this.connection.getRepository(ctx, Order)${call}; } }`,
      'an untyped context': `export const resolvers = { orders: (_, args, ctx) => ctx.con.getRepository(Order)${call} };`,
      'an optional manager': `class S { constructor(private db: DataSource) {} run(manager?: EntityManager) { return (manager ?? this.db).getRepository(Order)${call}; } }`,
      'a callback of an unknown function': `import { retry } from 'somewhere'; export function run(db: DataSource) { retry(() => db.transaction((tx) => tx.getRepository(Order)${call})); }`,
    }),
  )('comes from %s', (_, code) => check(code, '"orders" "o"'));

  test('of a generic base service is found through a subclass, which is named', async () => {
    const query = await check(
      `abstract class Base<T> { constructor(protected rows: Repository<T>) {} all() { return this.rows${call}; } }
       class OrderService extends Base<Order> {}`,
      '"orders" "o"',
    );
    expect(query.notes.map(({ message }) => message)).toEqual([
      'Shown as inherited by OrderService.',
    ]);
  });

  test('of a generic helper is found through a real caller, which is named', async () => {
    const query = await check(
      `function first<T>(builder: SelectQueryBuilder<T>) { return builder.lim$0it(1); }
       ${inFunction('', `return first(orders.createQueryBuilder('o')).getMany();`)}`,
      '"orders" "o" LIMIT 1',
    );
    expect(query.notes[0].message).toMatch(/^Shown as called from run \(main.ts:\d+\)/);
  });

  test('that no caller tells is a problem', async () => {
    const query = await queryIn(`export const all = <T>(rows: Repository<T>) => rows.fi$0nd();`);
    expect(query).toMatchObject({ complete: false, statements: [] });
    expect(query.problems[0].message).toContain('`rows`');
  });
});

describe('the cursor', () => {
  const body = `const $1query = orders.create$2QueryBuilder('o');
    if (state) query.where('o.st$3ate = :state', { state });
    query.andWhere(new Brackets((inner) => inner.wh$4ere('o.id > 1')));
    ret$5urn query.getMany()$6;`;

  test.each([1, 2, 3, 4, 5, 6])('may be on any part (%i)', async (part) => {
    const code = body.replace(`$${part}`, '$$0').replace(/\$[1-6]/g, '');
    const query = await check(
      inFunction('state?: string', code),
      '"orders" "o" WHERE "o"."state" = $1 AND ("o"."id" > 1)',
    );
    expect(query.switches).toMatchObject([{ name: 'state', on: true }]);
    expect(query.site).toMatchObject({ title: 'run: getMany', key: 'main.ts#run#getMany#0' });
  });

  test('on the creation shows all that is sent, and on a terminal only that', async () => {
    const code = (first, second) =>
      inFunction(
        '',
        `const query = orders.${first}createQueryBuilder('o'); await query.${second}getCount(); return query.getMany();`,
      );
    const purposes = async (text) => (await queryIn(text)).statements.map(({ purpose }) => purpose);
    expect(await purposes(code('$0', ''))).toEqual(['count', 'rows']);
    expect(await purposes(code('', '$0'))).toEqual(['count']);
  });

  test('in a branch takes that branch', () =>
    check(
      inFunction(
        'all: boolean',
        `if (all) return orders.find(); else return orders.findBy$0({ id: 1 });`,
      ),
      '"orders" "Order" WHERE (("Order"."id" = $1))',
    ));

  test('on a builder that is returned shows it as it stands, and says so', async () => {
    const query = await check(
      inFunction('', `return orders.createQueryBuilder('o').limit$0(5);`),
      '"orders" "o" LIMIT 5',
    );
    expect(query.notes[0].message).toContain('as it stands');
  });

  test('on no query says so', async () => {
    const query = await queryIn(`export const even = [1, 2].fi$0lter((n) => n % 2);`);
    expect(query.problems[0].message).toBe('There is no query at the cursor.');
  });
});

describe('what is not known until run time', () => {
  test('a parameter is named, typed and linked to its expression', async () => {
    const { statements } = await queryIn(
      inFunction(
        'filter: { term: string }',
        'return orders.createQueryBuilder("o").where("o.state LIKE :s", { s: `%${filter.term}%` }).getMany$0();',
      ),
    );
    const [parameter] = statements[0].parameters;
    expect(parameter).toMatchObject({
      kind: 'unknown',
      name: 'filter.term',
      type: 'string',
      prefix: '%',
      suffix: '%',
    });
    expect(textAt(parameter.span)).toBe('filter.term');
  });

  test('a list gets a few elements, or those that the user gives', async () => {
    const code = inFunction('ids: number[]', 'return orders.findBy$0({ id: In(ids) });');
    const query = await check(code, '"orders" "Order" WHERE (("Order"."id" IN ($1, $2, $3)))');
    expect(query.inputs).toMatchObject([{ name: 'ids', role: 'list', supplied: false }]);
    await check(code, '"orders" "Order" WHERE (("Order"."id" IN ($1)))', { values: { ids: [7] } });
  });

  test("a list's length agrees with its few elements", () =>
    check(
      inFunction(
        'ids: number[]',
        `let list = ''; ids.forEach((id, index) => { list += id + (index < ids.length - 1 ? ', ' : ''); });
        return orders.query$0('SELECT 1 FROM orders WHERE id IN (' + list + ')');`,
      ),
      'orders WHERE id IN (1, 2, 3)',
    ));

  test("a page and a size get stated defaults, the code's own first", async () => {
    const code = inFunction(
      'page: number, size = 50',
      'return orders.find$0({ skip: (page - 1) * size, take: size });',
    );
    const query = await check(code, '"orders" "Order" LIMIT 50 OFFSET 50');
    expect(query.inputs.map(({ name, type, value }) => [name, type, value])).toEqual([
      ['page', 'number', 2],
      ['size', 'number', 50],
    ]);
    await check(code, '"orders" "Order" LIMIT 50 OFFSET 200', { values: { page: '5' } });
  });

  test('a condition is a switch, and only if it shapes the query', async () => {
    const code = inFunction(
      'state?: string, verbose?: boolean, id?: number',
      `if (!id) throw new Error();
       let label = ''; if (verbose) label = 'all';
       const query = orders.createQueryBuilder('o');
       if (state) query.where('o.state = :state', { state });
       return query.getMany$0();`,
    );
    const query = await check(code, '"orders" "o" WHERE "o"."state" = $1');
    expect(query.switches).toMatchObject([{ name: 'state', on: true }]);
    const flipped = await check(code, '"orders" "o"', { switches: { state: false } });
    expect(flipped.switches).toMatchObject([{ name: 'state', on: false }]);
  });

  test('a piece of SQL text leaves it incomplete, until the user supplies it', async () => {
    const code = inFunction(
      'extra?: string',
      `const query = orders.createQueryBuilder('o'); if (extra) query.where(extra); return query.getMany$0();`,
    );
    const query = await queryIn(code);
    expect(query).toMatchObject({ complete: false, inputs: [{ name: 'extra', role: 'sql' }] });
    expect(query.problems[0].message).toContain('`extra`');
    await check(code, '"orders" "o" WHERE "o"."id" = 1', { values: { extra: 'o.id = 1' } });
  });

  test('a value pasted between quotes is shown as a parameter, and that is said', async () => {
    const query = await check(
      inFunction(
        'state: string',
        "return orders.query$0(`SELECT 1 FROM orders WHERE state = '${state}'`);",
      ),
      'orders WHERE state = $1',
    );
    expect(query.notes[0].message).toContain('pasted');
  });

  test('optional find options of unknown shape are a switch that is off', async () => {
    const query = await check(
      inFunction(
        'options?: FindManyOptions<Order>',
        'return orders.find$0({ take: 1, ...options });',
      ),
      '"orders" "Order" LIMIT 1',
    );
    expect(query.switches).toMatchObject([{ name: 'options', on: false }]);
  });

  test('a builder handed to code that cannot be followed is incomplete', async () => {
    const query = await queryIn(
      `import { restrict } from 'somewhere'; ${inFunction('', `const query = orders.createQueryBuilder(); restrict(query); return query.getMany$0();`)}`,
    );
    expect(query.complete).toBe(false);
    expect(query.problems[0].message).toContain('restrict()');
  });

  test('an entity has its key once it is saved', () =>
    check(
      inFunction(
        '',
        `const order = orders.create({ state: 'new' }); await orders.save(order); return orders.findBy$0({ id: order.id });`,
      ),
      '"orders" "Order" WHERE (("Order"."id" = $1))',
    ));

  test('a helper that finds something or gives null is taken to find it', () =>
    check(
      `function current(session) { if (session.order) return session.order; return null; }
       ${inFunction('session', 'return orders.findBy$0({ id: current(session)?.id });')}`,
      '"orders" "Order" WHERE (("Order"."id" = $1))',
    ));
});

test('an error of TypeORM is shown at the call, by the version that the project asks for', async () => {
  const on = async (version) => {
    const code = inFunction('', 'return orders.findBy$0({ state: undefined });');
    const { analysis, cursor } = fixture(
      `${IMPORTS}${code}${SHOP}//- package.json\n{ "dependencies": { "typeorm": "${version}" } }`,
    );
    return analysis.queryAt(cursor);
  };
  expect(tails(await on('^0.3.20'))).toEqual(['"orders" "Order"']);
  const { problems, library } = await on('^1.0.0');
  expect(library).toMatchObject({ origin: 'bundled', version: expect.stringMatching(/^1\./) });
  expect(problems).toMatchObject([
    { kind: 'library-error', message: expect.stringContaining('Undefined value') },
  ]);
  expect(textAt(problems[0].span)).toContain('orders.findBy');
});

test('each statement says why it exists, and the ids of a page stay keys', async () => {
  const { statements } = await queryIn(
    inFunction('', 'return orders.findAndCount$0({ relations: { customer: true }, take: 2 });'),
  );
  expect(statements.map(({ purpose }) => purpose)).toEqual(['ids of the page', 'rows', 'count']);
  expect(statements[1].inlinedKeys).toEqual({
    text: '1, 2',
    source: { table: 'orders', column: 'id' },
  });
});

test('a leading SET in raw SQL is a setting', async () => {
  const query = await check(
    inFunction('', `return orders.query$0("SET app.tenant = 'a;b'; SELECT 1 FROM orders");`),
    'orders',
  );
  expect(query.settings).toEqual([{ name: 'app.tenant', value: 'a;b' }]);
});

test('the sites of a file are its queries, and no look-alikes', async () => {
  const body = `new Map().delete(1); [1].find((n) => n);
    const ids = orders.createQueryBuilder('i').select('i.id');
    await orders.createQueryBuilder('o').where('o.id IN (' + ids.getQuery() + ')').getMany();
    await orders.query('CREATE INDEX ON orders (id)');
    if (id) return orders.delete(id); else return orders.createQueryBuilder();`;
  const { analysis } = fixture(`${IMPORTS}${inFunction('id?: number', body)}${SHOP}`);
  expect((await analysis.querySites()).map(({ title }) => title)).toEqual([
    'run: getMany',
    'run: delete',
    'run: createQueryBuilder',
  ]);
});
