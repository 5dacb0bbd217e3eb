import { createHash } from 'node:crypto';
import type { IndexDefinition, IndexKey } from '../model/suggestion';
import { quoteIdentifier, quoteQualified } from '../sql/quote';
import { LONGEST_NAME_BYTES } from '../sql/stored-name';

/** What an index holds, whatever its name and table. */
export type IndexShape = Pick<IndexDefinition, 'keys' | 'include' | 'where'> & {
  readonly method: string;
};

/** `CREATE INDEX "IDX_post_blogId" ON "post" ("blogId")` */
export function createIndexSql(index: IndexDefinition, command = 'CREATE INDEX'): string {
  const table = quoteQualified(index.schema, index.table);
  return `${command} ${quoteIdentifier(index.name)} ON ${table} ${shapeSql(index)}`;
}

/** A partitioned table's own index cannot be built concurrently, but it adopts its partitions'. */
export function concurrentSql(
  index: IndexDefinition,
  partitions: readonly string[] | null,
): string[] {
  if (!partitions) return [createIndexSql(index, 'CREATE INDEX CONCURRENTLY')];
  return [
    ...partitions.map(
      (partition) => `CREATE INDEX CONCURRENTLY ON ${partition} ${shapeSql(index)}`,
    ),
    createIndexSql(index),
  ];
}

/** All that follows the table's name in `CREATE INDEX`. */
export function shapeSql({ method, keys, include, where }: IndexShape): string {
  const using = method === 'btree' ? '' : `USING ${method} `;
  const carried = include ? ` INCLUDE (${include.map(quoteIdentifier).join(', ')})` : '';
  return `${using}(${keys.map(keySql).join(', ')})${carried}${where ? ` WHERE ${where}` : ''}`;
}

export function keySql(key: IndexKey): string {
  return [
    operandSql(key),
    key.operatorClass,
    key.descending && 'DESC',
    key.nulls && `NULLS ${key.nulls.toUpperCase()}`,
  ]
    .filter(Boolean)
    .join(' ');
}

export function operandSql({ column, expression }: IndexKey): string {
  return column === undefined ? `(${expression})` : quoteIdentifier(column);
}

/**
 * Whether `index` serves every look-up that `other` serves: the keys of `other` lead it. The first
 * `unordered` of them are compared by equality, so their order and direction don't matter.
 */
export function subsumes(index: IndexShape, other: IndexShape, unordered = 0): boolean {
  if (index.method !== other.method || index.keys.length < other.keys.length) return false;
  if (index.where !== undefined && index.where !== other.where) return false;
  const held = [...index.keys.map(({ column }) => column), ...(index.include ?? [])];
  if (other.include?.some((column) => !held.includes(column))) return false;
  const leading = index.keys.slice(0, other.keys.length);
  const equalities = (keys: readonly IndexKey[]): string =>
    keys.slice(0, unordered).map(operandSql).sort().join();
  const rest = (keys: readonly IndexKey[]): string => keys.slice(unordered).map(keySql).join();
  return (
    equalities(leading) === equalities(other.keys) &&
    [leading, leading.map(reversed)].some((keys) => rest(keys) === rest(other.keys))
  );
}

/** The key as a backward scan reads it. `nulls` is set only where it is not the default. */
export function reversed({ descending, nulls, ...operand }: IndexKey): IndexKey {
  return {
    ...operand,
    ...(!descending && { descending: true }),
    ...(nulls && { nulls: nulls === 'first' ? 'last' : 'first' }),
  };
}

/** `IDX_post_blogId_publishedAt`, with a hash of the shape where that is too long or taken. */
export function indexName(table: string, shape: IndexShape, taken: ReadonlySet<string>): string {
  const operands = shape.keys.map(({ column, expression }) => column ?? expression);
  const kind = shape.keys[0]?.operatorClass?.match(/trgm|pattern/)?.[0];
  const words = [
    'IDX',
    table,
    ...operands,
    kind,
    shape.include && 'covering',
    shape.where && 'partial',
  ].join(' ');
  const name = (words.match(/[\p{L}\p{N}_]+/gu) ?? []).join('_');
  if (Buffer.byteLength(name) <= LONGEST_NAME_BYTES && !taken.has(name)) return name;

  const hash = createHash('sha1').update(table).update(shapeSql(shape)).digest('hex').slice(0, 6);
  const letters = [...name];
  while (Buffer.byteLength(`${letters.join('')}_${hash}`) > LONGEST_NAME_BYTES) letters.pop();
  return `${letters.join('')}_${hash}`;
}
