import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { fixture, textAt } from '../../support/fixture';
import { messages, queryOf, tails } from '../../support/query-of';
import { DECORATED, PLAIN } from './choir';

const PACKAGE = `//- package.json\n{ "dependencies": { "sequelize": "^6" } }\n`;
const inChoir = (code: string, project = DECORATED) =>
  `${project}\n//- main.ts\nimport { Op } from 'sequelize';\nimport * as mystery from 'mystery';\nimport { Copy, Locker, Score, sequelize, Singer } from './db';\n${code}`;
const withModel = (options: string, code: string, attributes = 'body: DataTypes.TEXT') =>
  `${PACKAGE}//- main.js
const { Sequelize, DataTypes, Model } = require('sequelize');
const mystery = require('mystery');
const sequelize = new Sequelize('postgres://me:secret@localhost:5544/notes');
const Note = sequelize.define('Note', { ${attributes} }, { timestamps: false, ${options} });
${code}`;

describe('how models are set up', () => {
  test.each([
    [
      'a class whose static init is called by an index',
      `//- note.js
      const { Model, DataTypes } = require('sequelize');
      module.exports = class Note extends Model {
        static init(sequelize) { return super.init({ dueAt: DataTypes.DATE }, { sequelize }); }
      };
      //- index.js
      const Sequelize = require('sequelize');
      class Database {
        constructor() {
          this.connection = new Sequelize({ dialect: 'postgres', define: { underscored: true } });
          [require('./note')].forEach((model) => model.init(this.connection));
        }
      }
      module.exports = new Database();
      //- main.js
      const Note = require('./note');
      exports.due = (req) => Note.$0count({ where: { dueAt: req.query.at } });`,
    ],
    [
      'a factory that a framework loads, with options in its configuration',
      `//- config/database.js
      exports.sequelize = { dialect: 'postgres', define: { underscored: true } };
      //- model/note.js
      module.exports = (app) => app.model.define('Note', { dueAt: app.Sequelize.DATE });
      //- main.js
      exports.due = (ctx) => ctx.model.Note.$0count({ where: { dueAt: ctx.query.at } });`,
    ],
    [
      "Nest's module, with options from a factory and an injected model",
      `//- note.ts
      import { Column, Model, Table } from 'sequelize-typescript';
      @Table export class Note extends Model { @Column dueAt: Date }
      //- main.ts
      import { InjectModel, SequelizeModule } from '@nestjs/sequelize';
      import { Note } from './note';
      @Module({ imports: [SequelizeModule.forRootAsync({ useFactory: async (config) => ({ uri: config.get('URL'), define: { underscored: true } }) })] })
      class App {}
      class Notes {
        constructor(@InjectModel(Note) private readonly notes) {}
        due(dueAt: Date) { return this.notes.$0count({ where: { dueAt } }); }
      }`,
    ],
    [
      'a provider of the project',
      `//- main.ts
      import { Column, Model, Sequelize, Table } from 'sequelize-typescript';
      @Table export class Note extends Model { @Column dueAt: Date }
      export const providers = [
        { provide: 'SEQUELIZE', useFactory: async () => { const sequelize = new Sequelize({ dialect: 'postgres', define: { underscored: true } }); sequelize.addModels([Note]); return sequelize; } },
        { provide: 'NOTES', useValue: Note },
      ];
      class Notes {
        constructor(@Inject('NOTES') private readonly notes) {}
        due(dueAt: Date) { return this.notes.$0count({ where: { dueAt } }); }
      }`,
    ],
    [
      'a singleton that connects later, and hands its connection to each model in turn',
      `//- author.js
      const { Model } = require('sequelize');
      module.exports = class Writer extends Model { static init(sequelize) { super.init({}, { sequelize, modelName: 'writer' }); } };
      //- a-note.js
      const { Model, DataTypes } = require('sequelize');
      module.exports = class Note extends Model {
        static init(sequelize) {
          super.init({ dueAt: DataTypes.DATE }, { sequelize, underscored: true });
          Note.belongsTo(sequelize.models.writer);
        }
      };
      //- database.js
      const { Sequelize } = require('sequelize');
      class Database {
        constructor() { this.sequelize = null; }
        get notes() { return (this.sequelize?.models || {}).Note; }
        connect() { this.sequelize = new Sequelize('postgres:'); }
        build() { require('./author').init(this.sequelize); require('./a-note').init(this.sequelize); }
      }
      module.exports = new Database();
      //- main.js
      exports.due = (dueAt) => require('./database').notes.$0count({ where: { dueAt } });`,
    ],
    [
      'an object of models under keys of its own',
      `//- note.js
      module.exports = (sequelize, Types) => {
        const note = sequelize.define('t_note', { dueAt: Types.DATE }, { tableName: 'notes', underscored: true });
        note.associate = (models) => note.belongsTo(models.Note, { as: 'parent' });
        return note;
      };
      //- main.js
      const Sequelize = require('sequelize');
      const sequelize = new Sequelize('postgres:');
      const models = { Note: require('./note')(sequelize, Sequelize) };
      Object.values(models).forEach((model) => model.associate(models));
      exports.due = (req) => req.models.Note.$0count({ where: { dueAt: req.query.at } });`,
    ],
    [
      'a base class of repositories',
      `//- main.ts
      import { DataTypes, Model, ModelStatic, Sequelize } from 'sequelize';
      class Note extends Model { declare dueAt: Date }
      Note.init({ dueAt: DataTypes.DATE }, { sequelize: new Sequelize('postgres:'), underscored: true });
      abstract class Store<Row extends Model> {
        constructor(protected readonly model: ModelStatic<Row>) {}
        due(dueAt: Date) { return this.model.$0count({ where: { dueAt } }); }
      }
      class Notes extends Store<Note> { constructor() { super(Note); } }`,
    ],
  ])('%s', async (_, files) => {
    const query = await queryOf(PACKAGE + files);
    expect(query.problems).toEqual([]);
    expect(tails(query)).toMatch(/^notes AS (\w+) WHERE \1.due_at = \$1$/);
  });

  test('a model that Sequelize refuses hides no other, and an unknown type only itself', async () => {
    const { analysis } = fixture(
      withModel(
        '',
        `sequelize.define('Broken', { id: DataTypes.TEXT });\nNote.belongsTo(mystery.Author);`,
        'place: mystery.POINT, body: DataTypes.TEXT',
      ),
    );
    const { schemas, problems } = await analysis.graph();
    expect(schemas[0].tables.map(({ columns }) => columns.map(({ name }) => name))).toEqual([
      ['id', 'place', 'body'],
    ]);
    expect(messages(problems)).toEqual([
      expect.stringContaining('`mystery.POINT`'),
      expect.stringContaining("A column called 'id'"),
      expect.stringContaining('`mystery.Author` is not among the models'),
    ]);
  });

  test.each([PLAIN, DECORATED])(
    'associations are relations, each at its place',
    async (project) => {
      const { schemas } = await fixture(project).analysis.graph();
      const singer = schemas[0].entities.find(({ name }) => name === 'Singer')!;
      expect(
        singer.relations.map(({ property, kind, target, inverse }) => [
          property,
          kind,
          target,
          inverse,
        ]),
      ).toEqual([
        ['copies', 'one-to-many', 'Copy', 'singer'],
        ['locker', 'one-to-one', 'Locker', undefined],
        ['pieces', 'many-to-many', 'Score', undefined],
      ]);
      expect(textAt(singer.relations[0].span)).toMatch(/^(copies|hasMany)$/);
      expect(
        singer.fields.filter(({ selected }) => !selected).map(({ span }) => textAt(span)),
      ).toEqual(['pin']);
      expect(schemas[0].tables.find(({ id }) => id === 'favourites')?.kind).toBe('junction');
    },
  );

  test('an edit to a model reaches its queries', async () => {
    const { analysis, cursor } = fixture(withModel('', 'exports.all = () => Note.$0count();'));
    expect(tails(await analysis.queryAt(cursor))).toBe('Notes AS Note');
    await analysis.setBuffer(
      cursor.file,
      fs.readFileSync(cursor.file, 'utf8').replace('timestamps', "tableName: 'n', timestamps"),
    );
    expect(tails(await analysis.queryAt(cursor))).toBe('n AS Note');
  });

  test('its connection is offered', async () => {
    expect(await fixture(withModel('', '')).analysis.connectionOffers()).toMatchObject([
      {
        connection: { host: 'localhost', port: 5544, database: 'notes', user: 'me' },
        password: 'secret',
      },
    ]);
  });

  test("a trusted workspace's own copy writes the SQL", async () => {
    const { root, analysis, cursor } = fixture(
      inChoir('export const all = () => Score.$0count();'),
      { trusted: true },
    );
    fs.symlinkSync(path.resolve('node_modules'), `${root}/node_modules`, 'junction');
    expect(await analysis.queryAt(cursor)).toMatchObject({
      complete: true,
      library: { origin: 'project' },
    });
  });
});

describe('what is not followed is a gap', () => {
  test.each([
    [
      'a scope from a package',
      withModel('defaultScope: mystery.scope', 'Note.$0findAll();'),
      /mystery.scope/,
    ],
    [
      'scopes from a package',
      withModel('scopes: mystery.scopes', `Note.scope('x').$0findAll();`),
      /mystery.scopes/,
    ],
    [
      'a hook from a package',
      withModel('hooks: { beforeFind: mystery.hook }', 'Note.$0findAll();'),
      /mystery.hook/,
    ],
    [
      'options that a hook hands over',
      withModel('hooks: { beforeFind: (options) => mystery.narrow(options) }', 'Note.$0findAll();'),
      /narrow\(\)/,
    ],
    [
      'a row that a hook hands over',
      withModel('hooks: { beforeCreate: (note) => mystery.fill(note) }', `Note.$0create({});`),
      /fill\(\)/,
    ],
    [
      'a hook on an unknown model',
      withModel(
        '',
        `exports.audit = (model) => model.addHook('beforeFind', () => {});\nNote.$0findAll();`,
      ),
      /which model/,
    ],
    [
      'a hook that queries an unknown model',
      withModel(
        'hooks: { afterCreate: (_, { log }) => mystery2[log].findAll() }',
        `Note.$0create({});`,
      ),
      /hook could not be followed/,
    ],
    [
      'a hook that changes definitions',
      withModel('', `sequelize.beforeDefine(() => {});\nNote.$0findAll();`),
      /beforeDefine/,
    ],
    [
      'a plugin',
      withModel(
        '',
        `require('sequelize-history')(Note, sequelize);\nNote.$0destroy({ where: {} });`,
      ),
      /sequelize-history/,
    ],
    [
      'attributes from a package',
      withModel('', 'Note.$0findAll();', '...mystery.audit'),
      /mystery.audit/,
    ],
    [
      'a type from a package',
      withModel('', `Note.$0count({ where: { at: 'x' } });`, 'at: { type: mystery.POINT }'),
      /type of at/,
    ],
    [
      'unknown options',
      inChoir('export const all = (options) => Score.$0findAll({ limit: 1, ...options });'),
      /`options`/,
    ],
    [
      'an unknown include',
      inChoir('export const all = (include) => Score.$0findAll({ include });'),
      /`include`/,
    ],
    [
      'a condition as an operand',
      inChoir(
        `import { WhereOperators } from 'sequelize';\nexport const all = (id: WhereOperators) => Score.$0findAll({ where: { id } });`,
      ),
      /`id`/,
    ],
    [
      'unknown values',
      inChoir('export const set = (values) => Score.$0update(values, { where: { id: 1 } });'),
      /`values`/,
    ],
    [
      'a row from elsewhere',
      inChoir(
        `export const keep = (score: Score) => { score.slug = 'a'; return score.$0save(); };`,
      ),
      /before it came here/,
    ],
    [
      "a model's own findAll under findOne",
      withModel(
        '',
        `class Own extends Model { static findAll(options) { return super.findAll({ ...options, paranoid: false }); } }\nOwn.init({}, { sequelize });\nOwn.$0findOne();`,
      ),
      /own findAll/,
    ],
    [
      'a row that a package was given',
      withModel(
        '',
        `exports.set = async () => { const note = await Note.findByPk(1); mystery.fill(note); await note.$0save(); };`,
      ),
      /fill\(\)/,
    ],
    ['another version', withModel('', 'Note.$0findAll();').replace('^6', '^5.22.3'), /Sequelize 5/],
  ])('%s', async (_, project, reason) => {
    const query = await queryOf(project);
    expect(query.complete).toBe(false);
    expect(messages(query.problems).join('\n')).toMatch(reason);
  });
});

describe('what only the run can tell is a switch or a choice', () => {
  test('a value that may be null, or a list', async () => {
    const query = await queryOf(
      inChoir(
        'export const all = (slug: string | null, id: number | number[]) => Score.$0count({ where: { slug, id } });',
      ),
    );
    expect(tails(query)).toBe('scores AS Score WHERE Score.slug = $1 AND Score.id IN ($2, $3, $4)');
    expect(tails(await query.withSwitches({ slug: false, 'Array.isArray(id)': false }))).toBe(
      'scores AS Score WHERE Score.slug IS NULL AND Score.id = $1',
    );
  });

  test('whether an assignment changes a row', async () => {
    const query = await queryOf(
      inChoir(
        'export async function set(title: string) { const score = await Score.findByPk(1); await score.$0update({ title, slug: title }); }',
      ),
    );
    expect(tails(await query.withSwitches({ 'score.title changes': false }))).toBe(
      'UPDATE scores SET slug=$1 WHERE id = $2',
    );
  });

  test('a row that comes by `then`', async () => {
    const query = await queryOf(
      withModel(
        '',
        `exports.set = (body) => Note.findByPk(1).then((note) => { note.body = body; return note.$0save(); });`,
      ),
    );
    expect([tails(query), query.complete]).toEqual([
      'UPDATE Notes SET body=$1 WHERE id = $2',
      true,
    ]);
  });

  test('a condition in a scope', async () => {
    const query = await queryOf(
      withModel(
        `scopes: { about: (body) => (body ? { where: { body } } : {}) }`,
        `exports.all = (text) => Note.scope({ method: ['about', text] }).$0count();`,
      ),
    );
    expect(tails(query)).toBe('Notes AS Note WHERE Note.body = $1');
    expect(tails(await query.withSwitches({ text: false }))).toBe('Notes AS Note');
  });

  test('the column and the direction of an order', async () => {
    const query = await queryOf(
      withModel('', 'exports.all = (sort, way) => Note.$0findAll({ order: [[sort, way]] });'),
    );
    expect(query.inputs.map(({ name, options }) => [name, options])).toEqual([
      ['sort', ['id', 'body']],
      ['way', ['ASC', 'DESC']],
    ]);
  });

  test('the bounds of a range of dates', async () => {
    const query = await queryOf(
      withModel(
        '',
        `exports.all = (from) => Note.$0count({ where: { open: { [Sequelize.Op.overlap]: [{ value: from, inclusive: true }, null] } } });`,
        'open: DataTypes.RANGE(DataTypes.DATE)',
      ),
    );
    expect([tails(query), query.complete]).toEqual(['Notes AS Note WHERE Note.open && $1', true]);
  });
});

describe('names in options', () => {
  const CODE = `export async function list() {
    const where = { voice: 'alto', '$copies.score.title$': 'x' };
    const [singer] = await Singer.findAll({ where, include: [{ model: Copy, as: 'copies', attributes: ['du$0eAt'], include: ['score'] }], order: [['copies', 'lost', 'ASC']] });
    return singer.locker;
  }`;

  test.each([PLAIN, DECORATED])('are references', async (project) => {
    const { analysis, cursor } = fixture(inChoir(CODE, project));
    const found = (await analysis.references(cursor.file)).map(
      ({ entity, span }) => `${entity}.${textAt(span)}`,
    );
    expect(found).toEqual([
      'Singer.voice',
      'Singer.copies',
      'Copy.score',
      'Score.title',
      'Singer.copies',
      'Copy.dueAt',
      'Copy.score',
      'Singer.copies',
      'Copy.lost',
      'Singer.locker',
    ]);
  });

  test('are completed', async () => {
    const { analysis, cursor } = fixture(inChoir(CODE));
    expect(await analysis.completions(cursor)).toContainEqual(
      expect.objectContaining({ label: 'lost', detail: 'boolean' }),
    );
  });
});

test('the rules speak in its terms', async () => {
  const { analysis, cursor } = fixture(
    inChoir(`$0
    export async function each() { for (const copy of await Copy.findAll()) await copy.$get('score'); }
    export const both = () => Singer.findAll({ include: ['copies', 'pieces'] });
    export const apart = () => Singer.findAll({ include: [{ association: 'copies', separate: true }, 'pieces'] });
    export const misspelt = () => Singer.findAll({ include: ['copie'] });
    export const noColumn = () => Score.findAll({ where: { titel: 'a' }, attributes: ['title'] });
    export const optional = (slug?: string) => Score.findAll({ where: { slug } });
    export const guarded = (slug?: string) => slug && Score.findAll({ where: { slug } });
    export const pasted = (text: string) => Score.findAll({ where: sequelize.literal(\`title = '\${text}'\`) });
    export const escaped = (text: string) => Score.findAll({ where: sequelize.literal(\`title = \${sequelize.escape(text)}\`) });
    export async function stray() {
      const t = await sequelize.transaction();
      await Score.create({ title: 'a' }, { transaction: t });
      await Score.destroy({ where: {} });
      await t.commit();
      await Score.truncate();
    }`),
  );
  const findings = await analysis.findings(cursor.file);
  expect(
    findings.map(({ rule, span, message }) => [rule, textAt(span), message.replace(/^.*[.] /, '')]),
  ).toEqual([
    ['n-plus-one', '$get', 'Load the relation "score" with that result instead.'],
    ['join-fan-out', 'findAll', expect.stringContaining('`separate: true`')],
    ['unknown-property', 'copie', expect.stringContaining('copies')],
    ['unknown-property', 'titel', expect.stringContaining('title')],
    ['undefined-in-where', 'slug', expect.stringContaining('Sequelize throws')],
    ['interpolated-value', 'text', expect.any(String)],
    ['query-outside-transaction', 'destroy', 'Give it the option `transaction: t`.'],
  ]);
});
