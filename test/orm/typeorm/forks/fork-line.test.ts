import { expect, test } from 'vitest';
import { fixture } from '../../../support/fixture';
import { messages } from '../../../support/query-of';

async function read(range, more = '', settings?) {
  const { analysis, cursor } = fixture(
    `import { Entity, PrimaryColumn, Repository } from 'typeorm';
    @Entity() class Fare { @PrimaryColumn() id: number }
    export const run = (fares: Repository<Fare>) => fares.fi$0nd();
    ${more}
    //- package.json
    { "dependencies": { "typeorm": "${range}" } }`,
    { settings },
  );
  const { library, notes } = await analysis.queryAt(cursor);
  const { problems } = await analysis.graph();
  return {
    line: /^(0\.)?\d/.exec(library.version)[0],
    notes: messages(notes),
    problems: messages(problems),
  };
}

const FORK = 'npm:@scope/typeorm@1.0.4';
const installed = (...files) =>
  `//- node_modules/typeorm/package.json\n{ "name": "@scope/typeorm", "version": "7.0.0" }\n` +
  files.map((file) => `//- node_modules/typeorm/${file}.js\n;\n`).join('');

test.each([
  [FORK, '', '0.3', 'the most common line'],
  [FORK, `import { DataSource } from 'typeorm';`, '0.3', 'by the code that uses it'],
  [FORK, `import { FindConditions } from 'typeorm';`, '0.2', 'by the code that uses it'],
  ['npm:@scope/typeorm@^0.2.41-3', '', '0.2', 'by its version'],
  [FORK, installed('repository/Repository'), '0.2', 'by its files'],
  [FORK, installed('repository/Repository', 'data-source/DataSource'), '1', 'by its files'],
])('the line of %s is worked out, and said', async (range, more, line, basis) => {
  const said = [expect.stringMatching(`^@scope/typeorm is a fork.* ${line}(.x)?, ${basis}`)];
  expect(await read(range, more)).toEqual({ line, notes: said, problems: said });
});

test('an alias of TypeORM itself is no fork', async () => {
  expect(await read('npm:typeorm@1.0.4')).toEqual({ line: '1', notes: [], problems: [] });
});

test.each(['@scope/typeorm', 'typeorm'])(
  'the versions setting for %s overrides it',
  async (name) => {
    const settled = { line: '1', notes: [], problems: [] };
    expect(await read(FORK, '', { versions: { [name]: '1.0' } })).toEqual(settled);
    expect(await read(FORK, `//- orm-lens.json\n{ "versions": { "${name}": "1" } }`)).toEqual(
      settled,
    );
  },
);

test('a version that is none is reported', async () => {
  const { problems } = await read(
    '0.3.20',
    `//- orm-lens.json\n{ "versions": { "typeorm": "new" } }`,
  );
  expect(problems).toEqual([expect.stringContaining('"versions" in orm-lens.json is ignored')]);
});
