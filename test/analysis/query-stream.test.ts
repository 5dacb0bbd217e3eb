import { expect, test } from 'vitest';
import { cursorOn } from '../../server/model/query';
import { QueryStream } from '../../server/model/query-stream';
import { fixture } from '../support/fixture';

test.each([
  ["schema: 'public'", 2, []],
  ["schema: 'archive'", 1, [expect.stringContaining('1 query belongs to other applications')]],
])('a review with a second data source of %s', async (option, reviewed, notes) => {
  const { analysis } = fixture(`
    import { DataSource, Entity, PrimaryColumn } from 'typeorm';
    @Entity() export class Post { @PrimaryColumn() id!: number; }
    const first = new DataSource({ type: 'postgres', entities: [Post] });
    const second = new DataSource({ type: 'postgres', entities: [Post], ${option} });
    export const one = () => first.getRepository(Post).count();
    export const two = () => second.getRepository(Post).count();`);
  const { schemas } = await analysis.graph();
  expect(schemas).toHaveLength(2);
  const queryOf = (site) => analysis.queryAt(cursorOn(site));
  const stream = new QueryStream({ ...analysis, queryOf }, schemas[0].id);
  const queries = [];
  for await (const query of stream) queries.push(query);
  expect([queries.length, stream.notes]).toEqual([reviewed, notes]);
});
