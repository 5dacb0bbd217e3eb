import { expect, test } from 'vitest';
import { fixture } from '../support/fixture';
import { IMPORTS, SHOP } from './shop';

const SOURCE = `${SHOP}
//- main.ts
${IMPORTS}
export const open = (orders: Repository<Order>) =>
  orders.createQueryBuilder('o').where('o.id > 1').$0getMany();`;

test('edits are tried without being made, and the cursor moves with them', async () => {
  const { analysis, cursor } = fixture(SOURCE);
  const at = (column) => ({ line: cursor.line, column });
  const [start, end] = [at(cursor.column - 12), at(cursor.column - 2)];
  const edits = [{ span: { file: cursor.file, start, end }, newText: "\n\n'o.id < 9'\n" }];

  const edited = await analysis.queryAfter(edits, cursor);
  expect(edited.statements[0].sql).toMatch(/"id" < 9$/);
  expect((await analysis.queryAt(cursor)).statements[0].sql).toMatch(/"id" > 1$/);
});

test('an unsaved buffer is what is edited, and it is kept', async () => {
  const { analysis, cursor } = fixture(SOURCE);
  await analysis.setBuffer(
    cursor.file,
    SOURCE.split('main.ts\n')[1].replace('$0', '').replace('> 1', '> 7'),
  );
  const start = { line: 1, column: 1 };
  const edits = [{ span: { file: cursor.file, start, end: start }, newText: '// A line.\n' }];

  expect((await analysis.queryAfter(edits, cursor)).statements[0].sql).toMatch(/> 7$/);
  expect((await analysis.queryAt(cursor)).statements[0].sql).toMatch(/> 7$/);
});
