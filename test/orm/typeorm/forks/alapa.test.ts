import { describe, expect, test } from 'vitest';
import { fixture, textAt } from '../../../support/fixture';
import { inspectInSandbox } from './advice';

const IMPORTS = `import { AuthenticatableModel, Column, ExcludeField, FillableField, In, IncludeField,
  ManyToOne, Model, NullColumn, NumericColumn, PrimaryColumn, PrimaryKeyColumn, ShortDateColumn,
  TableModel, TextColumn, Tree, TreeChildren, TreeParent } from 'alapa';`;

const project = (source) =>
  fixture(
    `//- package.json\n{ "dependencies": { "alapa": "*" } }\n//- app.ts\n${IMPORTS}\n${source}`,
  );

async function schemaOf(source) {
  const { schemas, problems } = await project(source).analysis.graph();
  return { ...schemas[0], problems: problems.map(({ message }) => message) };
}

const namesOf = (items) => items.map(({ name }) => name);
const USER = `@TableModel() export class UserAccount extends Model {
  @PrimaryColumn('increment') id: number;
  @Column() firstName: string;
}`;

describe('tables', () => {
  test('each way to mark a model gives a table with snake-case names, on the 0.3 line', async () => {
    const { tables, library, importPath, problems } = await schemaOf(`${USER}
      @Model class BareModel extends Model { @PrimaryColumn('uuid') modelId: string; }
      @Model() class CalledModel { @PrimaryKeyColumn() id: number; @FillableField() @Column() a: string; }
      @Model('Named') class NamedModel extends Model { @PrimaryColumn('md5') id: string; }`);
    expect(problems).toEqual([]);
    expect([library.version.slice(0, 4), importPath]).toEqual(['0.3.', 'alapa']);
    expect(
      tables.map(({ name, columns: [key] }) => [name, key.name, key.type, key.generated]),
    ).toEqual([
      ['user_account', 'id', 'integer', 'increment'],
      ['bare_model', 'model_id', 'uuid', 'uuid'],
      ['called_model', 'id', 'integer', undefined],
      ['Named', 'id', 'character varying', undefined],
    ]);
  });

  test("Alapa's own column decorators", async () => {
    const { tables } = await schemaOf(`@TableModel() class Item extends Model {
      @NullColumn() soldAt: Date;
      @NumericColumn({ nullable: false }) price: number;
      @TextColumn() note: string;
      @ShortDateColumn('year') year: number;
      @PrimaryColumn('increment') id: number;
    }`);
    expect(tables[0].columns.slice(0, 4)).toMatchObject([
      { name: 'sold_at', type: 'timestamp without time zone', nullable: true },
      { name: 'price', type: 'numeric', nullable: false, default: "'0'" },
      { name: 'note', type: 'text', nullable: true, default: "''" },
      { name: 'year', type: 'numeric', nullable: true, default: "'0'" },
    ]);
  });

  test('trees', async () => {
    const { tables, problems } = await schemaOf(`
      @TableModel() @Tree('closure-table') class MenuItem extends Model {
        @PrimaryColumn('increment') id: number;
        @TreeParent() parent: MenuItem;
        @TreeChildren() children: MenuItem[];
      }`);
    expect([namesOf(tables), problems]).toEqual([['menu_item', 'menu_item_closure'], []]);
  });

  test('AuthenticatableModel brings its columns, and says which release they are from', async () => {
    const { tables, problems } = await schemaOf(
      `@TableModel() class Users extends AuthenticatableModel { @PrimaryColumn('uuid') id: string; }`,
    );
    expect(namesOf(tables[0].columns)).toEqual(
      expect.arrayContaining(['id', 'first_name', 'login_token', 'deleted_at', 'is_vip']),
    );
    expect(problems).toEqual([expect.stringContaining('0.0.2-alpha.6')]);
  });
});

describe('configuration', () => {
  const configured = (code) =>
    schemaOf(`${USER}
      //- config.ts
      import { DatabaseConfiguration, DataSource } from 'alapa';
      import { DefaultNamingStrategy } from 'typeorm';
      ${code}`);

  test.each([
    [
      `new DataSource({ type: 'postgres', models: ['*.js'], modelPrefix: 'my_' });`,
      'my_user_account',
    ],
    [`export const database = { connection: {}, modelPrefix: 'my_' };`, 'my_user_account'],
    [`export const database = { entityPrefix: 'my_' };`, 'my_user_account'],
    [`export const database = { namingStrategy: new DefaultNamingStrategy() };`, 'user_account'],
    [
      `const entities = ['dist/*.js'];
      const connection = { type: 'postgres', schema: 'shop' };
      export const database: DatabaseConfiguration = { entities, connection };`,
      'shop.user_account',
    ],
  ])('%s', async (code, id) => {
    expect((await configured(code)).tables[0].id).toBe(id);
  });

  test('a modelPrefix that has nothing to do with Alapa is passed over', async () => {
    const { analysis } = fixture(`
      import { Entity, PrimaryColumn } from 'typeorm';
      @Entity() class Chat { @PrimaryColumn() chatId: number; }
      export const provider = { modelPrefix: 'large-' };`);
    const [{ tables, entities }] = (await analysis.graph()).schemas;
    expect([tables[0].name, tables[0].columns[0].name]).toEqual(['chat', 'chatId']);
    expect(entities[0].fields[0].exposure).toBeUndefined();
  });
});

describe('exposure', () => {
  const account = (body, base = '') => `
    abstract class Base extends Model { @PrimaryColumn('increment') id: number; ${base} }
    @TableModel() class Account extends Base {
      @Column() name: string;
      @Column() admin: boolean = false;
      ${body}
    }`;
  const SIGNS = { exposed: '+', hidden: '-', conditional: '?' };
  const signsOf = ({ fields }) =>
    fields.map(({ exposure, property }) => (SIGNS[exposure] ?? '') + property).join(' ');

  test.each([
    ['', '+id +name +admin'],
    [`includeFields = ['id'];`, '+id -name -admin'],
    [`includeFields = ['*'];`, '+id +name +admin'],
    [
      `excludeFields = ['id', { name: (row) => !row.admin }, { admin: false }];`,
      '-id ?name +admin',
    ],
    [`excludeFields = [{ id: true, name: true }];`, '-id +name +admin'],
    [`excludeFields = ['*'];`, '+id +name +admin'],
    [`includeFields = ['id', 'name']; excludeFields = ['name'];`, '+id +name -admin'],
    [`includeFields = [{ name: (row) => row.admin }]; excludeFields = ['id'];`, '-id ?name ?admin'],
    [`constructor() { super(); this.excludeFields = ['name']; }`, '+id -name +admin'],
    [`@Column() @ExcludeField((row) => row.admin) mail: string;`, '+id +name +admin ?mail'],
    [
      `includeFields = ['id']; setIncludeFields() { return ['name']; } @IncludeField() @Column() mail: string;`,
      '+id +name -admin +mail',
    ],
    [`setExcludeFields() { return [...super.setExcludeFields(), 'id']; }`, '-id +name +admin'],
    [`setIncludeFields() { return this.admin ? ['id', 'name'] : ['id']; }`, '+id ?name -admin'],
    [
      `setExcludeFields() { const list = ['id']; if (this.name === 'root') list.push('admin'); return list; }`,
      '-id +name ?admin',
    ],
  ])('%s', async (body, signs) => {
    const { entities, problems } = await schemaOf(account(body));
    expect([signsOf(entities[0]), problems]).toEqual([signs, []]);
  });

  test("a base class's decorators add up, and its property is overridden", async () => {
    const base = `@ExcludeField() @Column() salt: string; excludeFields = ['id'];`;
    const { entities } = await schemaOf(account(`excludeFields = ['name'];`, base));
    expect(signsOf(entities[0])).toBe('+id -salt -name +admin');
  });

  test('a list that cannot be read gives no exposure, and says why', async () => {
    const { entities, problems } = await schemaOf(
      `import { SECRETS } from 'policies';` + account(`excludeFields = ['id', ...SECRETS];`),
    );
    expect(signsOf(entities[0])).toBe('id name admin');
    expect(problems).toEqual([expect.stringMatching(/^Which fields Account exposes.*SECRETS/)]);
  });

  test('an edit to a list in another file shows', async () => {
    const { analysis, write } = project(`import { HIDDEN } from './hidden';
      ${account('excludeFields = HIDDEN;')}
      //- hidden.ts
      export const HIDDEN = ['id'];`);
    const signs = async () => signsOf((await analysis.graph()).schemas[0].entities[0]);
    expect(await signs()).toBe('-id +name +admin');
    await analysis.filesChanged([write('hidden.ts', `export const HIDDEN = ['name'];`)]);
    expect(await signs()).toBe('+id -name +admin');
  });

  test('findings mark the entry at fault', async () => {
    const { analysis, root } = project(
      account(`@Column() password: string; includeFields = ['*']; excludeFields = ['name'];`),
    );
    const findings = await analysis.findings(`${root}/app.ts`);
    expect(findings.map(({ rule, span }) => `${rule} ${textAt(span)}`).sort()).toEqual([
      'exposed-secret password',
      "exposure-conflict 'name'",
      "exposure-wildcard '*'",
    ]);
  });
});

test('from source to a plan and advice', async () => {
  const made = project(`${USER}
    @TableModel() export class BlogPost extends Model {
      @PrimaryColumn('increment') id: number;
      @ManyToOne(() => UserAccount) writtenBy: UserAccount;
      @NullColumn() urlSlug: string;
    }
    export const bySlug = (slugs: string[]) => BlogPost.$0findBy({ urlSlug: In(slugs) });`);
  const { query, advice } = await inspectInSandbox(made);
  expect(query.problems).toEqual([]);
  expect(query.statements[0].sql).toMatch(/"written_by_id".* FROM "blog_post" .*"url_slug" IN/);
  expect(advice.suggestions[0].index).toMatchObject({
    table: 'blog_post',
    keys: [{ column: 'url_slug' }],
  });
});
