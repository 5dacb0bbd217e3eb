import { expect, test } from 'vitest';
import { fixture, textAt } from '../support/fixture';
import { IMPORTS, SHOP } from './shop';

const project = (body) =>
  fixture(`${IMPORTS}export async function run(orders: Repository<Order>) {\n${body}\n}${SHOP}`);

async function references(body) {
  const { analysis, root } = project(body);
  const found = await analysis.references(`${root}/main.ts`);
  return found
    .map(
      ({ span, entity, property }) =>
        `${textAt(span)}: ${[entity, property].filter(Boolean).join('.')}`,
    )
    .sort();
}

async function completions(body) {
  const { analysis, cursor } = project(body);
  return (await analysis.completions(cursor)).map(({ label, kind }) => `${kind} ${label}`);
}

test('builder strings refer to aliases, relations and columns, but not to parameters', async () => {
  expect(
    await references(
      `orders.createQueryBuilder('o').leftJoin('o.customer', 'c').where('c.name = :o').getMany();`,
    ),
  ).toEqual([
    'c: Customer',
    'c: Customer',
    'customer: Order.customer',
    'name: Customer.name',
    'o: Order',
    'o: Order',
  ]);
});

test('find options refer to properties through relations', async () => {
  expect(
    await references(
      `orders.find({ where: { customer: { name: 'state' } }, relations: ['customer.orders'] });`,
    ),
  ).toEqual([
    'customer: Order.customer',
    'customer: Order.customer',
    'name: Customer.name',
    'orders: Customer.orders',
  ]);
});

test("a property of a query's result is that of its entity", async () => {
  expect(
    await references(
      `for (const row of await orders.find()) console.log(row.customer.name, { name: 1 }.name);`,
    ),
  ).toEqual(['customer: Order.customer', 'name: Customer.name']);
});

test('a join completes to relations, a condition to columns too, and a bare string to aliases', async () => {
  const start = `orders.createQueryBuilder('o')`;
  expect(await completions(`${start}.leftJoin('o.$0', 'c');`)).toEqual(['relation customer']);
  expect(await completions(`${start}.leftJoin('o.customer', 'c').where('c.na$0');`)).toEqual([
    'column id',
    'column name',
    'relation orders',
  ]);
  expect(await completions(`${start}.leftJoin('o.customer', 'c').orderBy('$0');`)).toEqual([
    'alias o',
    'alias c',
  ]);
});
