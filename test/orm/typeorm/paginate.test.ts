import { describe, expect, test } from 'vitest';
import { messages, queryOf, tails } from '../../support/query-of';

const ask = (from, version, call) =>
  queryOf(`
    import { paginate, paginateRaw, PaginateQuery, IPaginationOptions } from '${from}';
    import { Column, Entity, In, ManyToOne, PrimaryColumn, Repository } from 'typeorm';
    @Entity() class Maker { @PrimaryColumn() id: number; @Column() name: string }
    @Entity() class Toy { @PrimaryColumn() id: number; @Column() age: number; @ManyToOne(() => Maker) maker: Maker }
    export const run = (toys: Repository<Toy>, query: PaginateQuery, options: IPaginationOptions, other) => $0${call};
    //- package.json
    { "dependencies": { "${from}": "${version}" } }`);

const page = (query) =>
  tails({ statements: query.statements.slice(0, 1) }).replaceAll('__root', 'r');

// The expected SQL is what the published packages send.
describe('nestjs-paginate', () => {
  const paginate = (query, config, version = '^9.0.0') =>
    ask(
      'nestjs-paginate',
      version,
      `paginate(${query}, toys, { sortableColumns: ['age', 'id'], ${config} })`,
    );
  const FILTERED = [
    `{ filter: { age: '$not:$in:1,2' } }`,
    'filterableColumns: { age: true }, where: { id: 1 }',
  ] as const;

  test.each([
    ['{ page: 3, limit: 500 }', '', 'toy r ORDER BY r.age ASC LIMIT 100 OFFSET 200'],
    ['{ limit: -1 }', 'maxLimit: -1', 'toy r ORDER BY r.age ASC'],
    [
      `{ sortBy: [['id', 'DESC'], ['maker', 'ASC']] }`,
      `nullSort: 'last', defaultLimit: 7`,
      'toy r ORDER BY r.id DESC NULLS LAST LIMIT 7 OFFSET 0',
    ],
    [
      '{}',
      `paginationType: 'limit', where: [{ age: In([1]) }, { maker: { name: 'a' } }]`,
      'toy r LEFT JOIN maker r_maker_rel ON r_maker_rel.id=r.makerId WHERE (r.age IN ($1) OR r_maker_rel.name = $2) ORDER BY r.age ASC LIMIT 20 OFFSET 0',
    ],
    [
      ...FILTERED,
      'toy r WHERE (r.id = $1) AND 1=1 AND (NOT(r.age IN ($2, $3))) ORDER BY r.age ASC LIMIT 20 OFFSET 0',
    ],
  ])('%s with %s', async (query, config, expected) => {
    const found = await paginate(query, config);
    expect([found.problems, found.switches, page(found)]).toEqual([[], [], expected]);
  });

  test('later versions filter first', async () => {
    expect(page(await paginate(...FILTERED, '^15.0.0'))).toContain(
      'WHERE (NOT(r.age IN ($1, $2))) AND (r.id = $3) ',
    );
  });

  test("a client's request is a set of switches", async () => {
    const query = await paginate(
      'query',
      `searchableColumns: ['age'], filterableColumns: { age: true }`,
    );
    expect([query.problems, page(query)]).toEqual([
      [],
      'toy r WHERE (CAST(r.age AS text) ILIKE $1) ORDER BY r.age ASC LIMIT 20 OFFSET 20',
    ]);
    expect(query.switches.map(({ name, on }) => `${name} ${on}`)).toEqual([
      'query.sortBy false',
      'query.search true',
      'query.searchBy false',
      'query.filter false',
    ]);
    const { problems } = await query.withSwitches({ 'query.filter': true });
    expect(messages(problems)).toEqual([expect.stringContaining('`query.filter`')]);
  });

  test.each([
    [`paginationType: 'cursor'`, 'paginationType'],
    [`joinMethods: { maker: 'innerJoin' }`, 'joinMethods'],
    [`defaultSortBy: [['data.key', 'ASC']]`, 'data.key'],
    ['relations: other', '`other`'],
    ['...other', '`other`'],
  ])('%s is a gap', async (config, named) => {
    expect(messages((await paginate('{}', config)).problems)).toEqual([
      expect.stringContaining(named),
    ]);
  });
});

test.each([
  ['paginate(toys, { page: 2, limit: 5, countQueries: false })', 'toy Toy LIMIT 5 OFFSET 5'],
  [`paginate(toys, { page: 'x', limit: '7' })`, 'toy Toy LIMIT 7 OFFSET 0; toy Toy'],
  ['paginate(toys, options)', 'toy Toy LIMIT 20 OFFSET 20; toy Toy'],
  [
    `paginateRaw(toys.createQueryBuilder('t').select('1'), options)`,
    'toy t LIMIT 20 OFFSET 20; (SELECT 1 FROM toy t) uniqueTableAlias',
  ],
])('nestjs-typeorm-paginate: %s', async (call, expected) => {
  const query = await ask('nestjs-typeorm-paginate', '^4.0.0', call);
  expect([query.problems, tails(query)]).toEqual([[], expected]);
});
