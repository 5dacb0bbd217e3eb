import fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyGraphPatch, diffGraphs } from '../../server/model/graph-patch';
import type { Graph } from '../../server/model/schema';

/** `{ app: { post: 1 } }` is a schema `app` with revision 1 of the table and entity `post`. */
function graphOf(schemas: Record<string, Record<string, number>>): Graph {
  return {
    problems: [],
    searched: { roots: [], files: 0 },
    schemas: Object.entries(schemas).map(([id, tables]): any => ({
      id,
      tables: Object.entries(tables).map(([id, revision]) => ({ id, revision })),
      entities: Object.entries(tables).map(([name, revision]) => ({ name, revision })),
    })),
  };
}

test('an equal graph is not sent again', () => {
  expect(diffGraphs(graphOf({ app: { post: 1 } }), graphOf({ app: { post: 1 } }))).toBeUndefined();
});

test('unchanged tables are only named, and keep their identity', () => {
  const before = graphOf({ app: { post: 1, user: 1 } });
  const patch = diffGraphs(before, graphOf({ app: { post: 2, user: 1 } }))!;
  expect(patch.schemas[0]?.tables).toEqual([{ id: 'post', revision: 2 }, 'user']);
  expect(applyGraphPatch(before, patch).schemas[0]?.tables[1]).toBe(before.schemas[0]?.tables[1]);
});

test('any sequence of patches ends in the last graph', () => {
  const tables = fc.dictionary(fc.constantFrom('a', 'b', 'c'), fc.nat(1));
  const graph = fc.dictionary(fc.constantFrom('app', 'worker'), tables).map(graphOf);
  const property = fc.property(fc.array(graph), (graphs) => {
    let received: Graph | undefined;
    for (const [position, next] of graphs.entries()) {
      const patch = diffGraphs(graphs[position - 1], next);
      if (patch) received = applyGraphPatch(received, JSON.parse(JSON.stringify(patch)));
      expect(received).toEqual(next);
    }
  });
  fc.assert(property, { seed: 1 });
});
