import { describe, expect, test } from 'vitest';
import { findingsOf, marksOf } from '../../../support/check-source';

const BASE = `abstract class Base { @PrimaryGeneratedColumn() id!: number; }
@Entity() class User extends Base {}\n`;

const post = (members: string, decorators = '') =>
  `${BASE}@Entity() ${decorators} class Post extends Base { ${members} }`;

describe('unindexed-foreign-key', () => {
  const AUTHOR = '@Column() day!: Date; @ManyToOne(() => User) author!: User;';

  test.each([
    ["@Index(['author', 'day'])", []],
    ["@Unique(['author', 'day'])", []],
    [`@Index(['author'], { where: '"authorId" IS NOT NULL' })`, []],
    ["@Index('IDX_post_author_id', { synchronize: false })", []],
    ["@Index('IDX_post_day', { synchronize: false })", ['warning: author']],
    ["@Index(['day', 'author'])", ['warning: author']],
    [`@Index(['author'], { where: 'day > now()' })`, ['warning: author']],
  ])('%s', async (decorator, expected) => {
    expect(await marksOf('unindexed-foreign-key', post(AUTHOR, decorator))).toEqual(expected);
  });

  test.each([
    ['@OneToOne(() => User) @JoinColumn() author!: User;', []],
    ['@ManyToMany(() => User) @JoinTable() readers!: User[];', []],
    ['@Column() @ForeignKey(() => User) authorId!: number;', ['warning: authorId']],
    ['// orm-lens-ignore unindexed-foreign-key\n@ManyToOne(() => User)\nauthor!: User;', []],
  ])('%s', async (members, expected) => {
    expect(await marksOf('unindexed-foreign-key', post(`\n${members}`))).toEqual(expected);
  });

  test('MySQL indexes its foreign keys itself', async () => {
    const source = `${post(AUTHOR)} new DataSource({ type: 'mysql', entities: [User, Post] });`;
    expect(await marksOf('unindexed-foreign-key', source)).toEqual([]);
  });

  test('an inherited relation is one finding, with no fix that would double an index', async () => {
    const source = `${BASE}
      abstract class Owned extends Base { @ManyToOne(() => User) owner!: User; }
      @Entity() class Car extends Owned {}
      @Entity() class Boat extends Owned {}
      @Entity() @Index(['owner']) class House extends Owned {}`;
    expect(await findingsOf('unindexed-foreign-key', source)).toMatchObject([
      { message: expect.stringMatching(/"(car|boat)" and "(car|boat)"/), fixed: undefined },
    ]);
  });

  test('the fix imports Index, and keeps the layout', async () => {
    const imports = "import { Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';";
    const source = post('\n  /** Who. */\n  @ManyToOne(() => User)\n  author!: User;\n');
    const [{ fixed }] = await findingsOf('unindexed-foreign-key', source, { imports });
    expect(fixed).toMatch(/^import \{.* Index\b.*\} from 'typeorm';/);
    expect(fixed).toContain('\n  /** Who. */\n  @Index()\n  @ManyToOne(() => User)\n');
  });
});

describe('relation-initializer', () => {
  const READERS = '@ManyToMany(() => User) @JoinTable() readers: User[]';
  const constructed = (body: string) => `${READERS}; constructor(a?: any) { super(); ${body} }`;

  test.each([
    [`${READERS} = new Array<User>();`, ['error: new Array<User>()']],
    [constructed('this.readers = a ?? [];'), ['error: this.readers = a ?? []']],
    [constructed('if (a) this.readers = [];'), []],
    [constructed('if (!a) return; this.readers = [];'), []],
    ['@ManyToMany(() => User, { persistence: false }) @JoinTable() readers: User[] = [];', []],
    ["@Column('text', { array: true }) words: string[] = [];", []],
  ])('%s', async (members, expected) => {
    expect(await marksOf('relation-initializer', post(members))).toEqual(expected);
  });

  test('there is no fix where code takes the array for granted', async () => {
    const source = post(`${READERS} = []; add(user: User) { this.readers.push(user); }`);
    expect(await findingsOf('relation-initializer', source)).toMatchObject([{ fixed: undefined }]);
  });
});

describe('a pair of relations', () => {
  const pair = (left: string, right: string) => `${BASE}
    @Entity() class A extends Base { ${left} b: any; }
    @Entity() class B extends Base { ${right} a: any; }`;
  const relation = (kind: string, target: 'A' | 'B', more = '') =>
    `@${kind}(() => ${target}, '${target === 'A' ? 'b' : 'a'}') ${more}`;
  const JOIN_TABLE = '@JoinTable()';

  test.each([
    [relation('ManyToMany', 'B'), relation('ManyToMany', 'A'), ['warning: b', 'warning: a']],
    [relation('ManyToMany', 'B', JOIN_TABLE), relation('ManyToMany', 'A'), []],
    [
      relation('ManyToMany', 'B', JOIN_TABLE),
      relation('ManyToMany', 'A', JOIN_TABLE),
      ['warning: b', 'warning: a'],
    ],
    [
      relation('ManyToMany', 'B', "@JoinTable({ name: 'ab' })"),
      relation('ManyToMany', 'A', "@JoinTable({ name: 'ab' })"),
      [],
    ],
    [relation('OneToOne', 'B', JOIN_TABLE), '', ['warning: b']],
    [
      relation('OneToMany', 'B', '@JoinColumn()'),
      relation('ManyToOne', 'A'),
      ['hint: @JoinColumn()'],
    ],
    [
      relation('OneToMany', 'B'),
      relation('ManyToOne', 'A', "@JoinTable({ name: 'x' })"),
      ["hint: @JoinTable({ name: 'x' })"],
    ],
  ])('missing-join-owner: %s and %s', async (left, right, expected) => {
    expect(await marksOf('missing-join-owner', pair(left, right))).toEqual(expected);
  });

  test.each([
    [relation('OneToMany', 'B'), relation('ManyToOne', 'A'), []],
    [relation('OneToMany', 'B'), '@ManyToOne(() => User)', ['warning: b']],
    [relation('OneToOne', 'B'), relation('ManyToOne', 'A'), ['hint: b', 'hint: a']],
    [relation('ManyToOne', 'B'), '', ['hint: b']],
    [relation('ManyToOne', 'B'), '@ManyToOne(() => A)', ['hint: b']],
  ])('inverse-mismatch: %s and %s', async (left, right, expected) => {
    expect(await marksOf('inverse-mismatch', pair(left, right))).toEqual(expected);
  });
});

test('a single-table child inherits its inverse sides', async () => {
  const source = `${BASE}
    @Entity() @TableInheritance({ column: { name: 'type', type: 'varchar' } })
    class Post extends Base { @OneToMany(() => Note, (note) => note.post) notes!: Note[]; }
    @ChildEntity() class Poll extends Post {}
    @Entity() class Note extends Base { @ManyToOne(() => Poll, (poll) => poll.notes) post!: Poll; }`;
  expect(await marksOf('inverse-mismatch', source)).toEqual([]);
});

test('what comes from a package that is not there is not called missing', async () => {
  const source = `import { Remote, RemoteBase } from 'remote';
    @Entity() class Post extends RemoteBase { @ManyToOne(() => Remote) remote!: Remote; }`;
  expect(await marksOf('missing-primary-key', source)).toEqual([]);
  expect(await marksOf('target-not-an-entity', source)).toEqual([]);
});

test.each([
  ['input?: Partial<Post>', '', []],
  ['{ id }: Post', '', ['warning: { id }: Post']],
  ['id: number', 'this.id = id;', ['hint: id: number']],
  ['input: Post', 'Object.assign(this, input);', ['hint: input: Post']],
  ['input: Post', 'if (input) this.id = input.id;', ['hint: input: Post']],
])('constructor-needs-arguments: (%s) { %s }', async (parameters, body, expected) => {
  const source = post(`constructor(${parameters}) { super(); ${body} }`);
  expect(await marksOf('constructor-needs-arguments', source)).toEqual(expected);
});

test('large-column-selected goes by the name where the type says little', async () => {
  const source = post(`@Column('text') title!: string; @Column('text') htmlBody!: string;
    @Column('jsonb') metadata!: object; @Column('bytea') picture!: Buffer;`);
  expect(await marksOf('large-column-selected', source)).toEqual([
    'hint: htmlBody',
    'hint: picture',
  ]);
});

describe('number-column-is-string', () => {
  test.each([
    ["@Column({ type: 'bigint', nullable: true }) views: number | null;", ['hint: views']],
    ["@Column('bigint') views: number; view() { this.views += 1; }", ['warning: views']],
    ["@PrimaryColumn('bigint') serial: number;", ['hint: serial']],
    ["@Column('bigint', { transformer: toNumber }) views: number;", []],
    ["@Column('numeric', MONEY) price: number;", []],
    ["@Column('float') score: number;", []],
    ["@Column('bigint') views: number; static ready = types.setTypeParser(20, Number);", []],
  ])('%s', async (members, expected) => {
    expect(await marksOf('number-column-is-string', post(members))).toEqual(expected);
  });
});
