import { describe, expect, test } from 'vitest';
import { messages, queryOf } from '../../support/query-of';

const BASE = `
  import { BeforeInsert, BeforeUpdate, Column, DataSource, Entity, EntitySchema, EventSubscriber, ManyToOne, PrimaryGeneratedColumn, Repository } from 'typeorm';
  import { polish } from 'some-package';
  @Entity() class Memo { @PrimaryGeneratedColumn() id: number; @Column() text: string; @Column() desk: number }
`;

const writes = ({ statements }) =>
  statements
    .filter(({ purpose }) => purpose === 'write')
    .map(({ sql }) => sql.replaceAll('"', '').replace(/ (?:WHERE|RETURNING) .*/, ''));
const switches = (query) => query.switches.map(({ name, on }) => `${name}: ${on}`);

async function check(code, expected) {
  const query = await queryOf(BASE + code);
  expect(query.problems).toEqual([]);
  expect(writes(query)).toEqual(expected);
  return query;
}

async function checkGap(code, expected) {
  const query = await queryOf(BASE + code);
  expect(query.complete).toBe(false);
  expect(messages(query.problems).join('\n')).toMatch(expected);
}

const INSERT = 'INSERT INTO memo(text, desk) VALUES ($1, $2)';

describe('an entity from code that is out of view', () => {
  test('is stored or new by a switch', async () => {
    const query = await check(
      'function store(memos: Repository<Memo>, memo: Memo) { return memos.sa$0ve(memo) }',
      ['UPDATE memo SET text = $1, desk = $2'],
    );
    expect(switches(query)).toEqual(['the Memo is stored already: true']);
    const fresh = await query.withSwitches({ 'the Memo is stored already': false });
    expect(fresh.statements).toHaveLength(1);
    expect(writes(fresh)).toEqual([INSERT]);
  });

  test('is taken to be new in a function that creates', () =>
    check('function create(memos: Repository<Memo>, memo: Memo) { return memos.sa$0ve(memo) }', [
      INSERT,
    ]));

  test('differs only in what is assigned, with a note', async () => {
    const query = await check(
      'function move(memos: Repository<Memo>, memo: Memo) { memo.desk = 2; return memos.sa$0ve(memo) }',
      ['UPDATE memo SET desk = $1'],
    );
    expect(messages(query.notes).join()).toMatch(/`memo` is taken to be as it was loaded/);
  });
});

test('the rows of an EntitySchema are known without a class', () =>
  check(
    `const Pin = new EntitySchema({ name: 'pin', columns: { id: { type: Number, primary: true }, x: { type: Number }, y: { type: Number } } });
    async function move(db: DataSource, id: number) {
      const pin = await db.getRepository(Pin).findOneBy({ id });
      return db.getRepository(Pin).sa$0ve({ ...pin, x: 1 });
    }`,
    ['UPDATE pin SET x = $1'],
  ));

test("a new row's key is a parameter of the rows that refer to it", async () => {
  const { statements } = await queryOf(`${BASE}
    @Entity() class Pin { @PrimaryGeneratedColumn() id: number; @ManyToOne(() => Memo, { cascade: true }) memo: Memo }
    function pin(pins: Repository<Pin>) { return pins.sa$0ve({ memo: { text: '', desk: 1 } }) }`);
  expect(statements[1].parameters).toMatchObject([
    { kind: 'key', source: { column: 'id' }, row: 0 },
  ]);
});

describe('it is a gap where', () => {
  const LOAD =
    'async function run(memos: Repository<Memo>, changes: any) { const memo = await memos.findOneBy({ id: 1 });';
  test.each([
    'polish(memo);',
    'memos.merge(memo, changes);',
    'Object.assign(memo, changes);',
    'memo[changes.key] = 1;',
  ])('a loaded entity goes through %s', (change) =>
    checkGap(`${LOAD} ${change} return memos.sa$0ve(memo) }`, /polish|changes|not known/),
  );

  test('what create() is given has no known shape', () =>
    checkGap(
      'function run(memos: Repository<Memo>, body: any) { return memos.sa$0ve(memos.create(body)) }',
      /body/,
    ));

  const withListener = (body) => `
    @Entity() class Pin { @PrimaryGeneratedColumn() id: number; @Column() x: number; @BeforeInsert() async prepare() { ${body} } }
    function run(pins: Repository<Pin>) { return pins.sa$0ve(new Pin()) }`;
  test.each([
    ['polish(this)', /polish/],
    ['await globalThis.store.save({})', /may send a query/],
    ['for (let n = 0; n < 1000; n++) for (let m = 0; m < 1000; m++) this.x = m', /too many steps/],
  ])('a listener does %s', (body, expected) => checkGap(withListener(body), expected));

  const withSubscriber = (members) => `
    interface Journal { write(text: string): Promise<void> }
    @EventSubscriber() class Watcher { constructor(private journal: Journal) {} ${members} }
    function run(memos: Repository<Memo>) { return memos.sa$0ve({ text: '', desk: 1 }) }`;
  test.each([
    ['beforeInsert(event) { polish(event) }', /polish/],
    ['afterInsert(event) { return polish(event.manager) }', /polish/],
    ['afterInsert() { return this.journal.write("") }', /may send a query/],
    ['afterInsert(event) { return event.manager.save(Memo, { text: "", desk: 2 }) }', /too deeply/],
    ['afterTransactionCommit(event) { return event.manager.query("NOTIFY memo") }', /not shown/],
  ])('a subscriber has %s', (members, expected) => checkGap(withSubscriber(members), expected));
});

test('a subscriber that no data source lists is a switch that is off', async () => {
  const query = await check(
    `@EventSubscriber() class Stamper { beforeInsert({ entity }) { entity.desk = 1 } }
    const db = new DataSource({ type: 'postgres', entities: [Memo] });
    function run() { return db.getRepository(Memo).sa$0ve({ text: '' }) }`,
    ['INSERT INTO memo(text, desk) VALUES ($1, DEFAULT)'],
  );
  expect(writes(await query.withSwitches({ 'Stamper is registered': true }))).toEqual([INSERT]);
});

test("a listener's conditions, and whether what it sets differs, are switches", async () => {
  const query = await check(
    `@Entity() class Pin {
      @PrimaryGeneratedColumn() id: number; @Column() x: number; @Column() slug: string; @Column() name: string;
      @BeforeUpdate() prepare() { if (this.name) this.slug = this.name.toLowerCase() }
    }
    async function run(pins: Repository<Pin>) { const pin = await pins.findOneBy({ id: 1 }); pin.x = 1; return pins.sa$0ve(pin) }`,
    ['UPDATE pin SET x = $1, slug = $2'],
  );
  expect(switches(query)).toEqual(['pin.name: true', 'Pin.slug changes: true']);
  expect(writes(await query.withSwitches({ 'Pin.slug changes': false }))).toEqual([
    'UPDATE pin SET x = $1',
  ]);
});

test('a lazy relation that is loaded already sends nothing', () =>
  checkGap(
    `@Entity() class Pin { @PrimaryGeneratedColumn() id: number; @ManyToOne(() => Memo) memo: Promise<Memo> }
    async function run(pins: Repository<Pin>) {
      const pin = await pins.findOne({ where: { id: 1 }, relations: { memo: true } });
      return pin.me$0mo;
    }`,
    /is loaded by now/,
  ));

describe('a type that leads back to itself', () => {
  const TREE = `
    interface Outline { title: string; left?: Outline; right?: Outline }
    @Entity() class Topic {
      @PrimaryGeneratedColumn() id: number;
      @Column() title: string;
      @ManyToOne(() => Topic, { cascade: CASCADE }) left: Topic;
      @ManyToOne(() => Topic, { cascade: CASCADE }) right: Topic;
    }`;

  test('is copied by create() only until it repeats', () =>
    check(
      `${TREE.replaceAll('CASCADE', 'false')}
      function add(topics: Repository<Topic>, outline: Outline) {
        const topic = topics.create(outline);
        return topics.ins$0ert({ title: topic.title });
      }`,
      ['INSERT INTO topic(title, leftId, rightId) VALUES ($1, DEFAULT, DEFAULT)'],
    ));

  test('is a gap where a save cascades along it without end', () =>
    checkGap(
      `${TREE.replaceAll('CASCADE', 'true').replaceAll('?:', ':')}
      function add(topics: Repository<Topic>, outline: Outline) { return topics.sa$0ve(outline) }`,
      /cascades to more than 200 entities/,
    ));
});
