/* The file's format. Only the keys that are named here are written, and only they are read. */
import * as z from 'zod/mini';
import type { Partitioning } from '../../model/schema';
import { type Snapshot, SNAPSHOT_VERSION } from '../../model/snapshot';

/** Postgres's page numbers have 32 bits. */
const MOST_PAGES = 2 ** 32 - 2;

const { optional } = z;
const list = <Item extends z.ZodMiniType>(item: Item): z.ZodMiniReadonly<z.ZodMiniArray<Item>> =>
  z.readonly(z.array(item));
const between = (least: number, most: number): z.ZodMiniNumber<number> =>
  z.number().check(z.gte(least), z.lte(most));

/** Postgres's text holds no NUL, and on the wire one would end a statement early. */
const text = z.string().check(z.regex(/^[^\0]*$/));
const name = text.check(z.minLength(1), z.maxLength(255));
/** It is printed as it is, so it must not steer a terminal. */
const label = name.check(z.regex(/^\P{Cc}*$/u));
const flag = z.boolean();
const share = between(0, 1);
const amount = between(0, Number.MAX_SAFE_INTEGER);
const whole = (most: number): z.ZodMiniNumberFormat => z.int().check(z.gte(0), z.lte(most));
const pages = whole(MOST_PAGES);

const column = z.object({
  name,
  type: text,
  sqlType: text,
  nullable: flag,
  primary: z._default(flag, false),
  array: z._default(flag, false),
  length: optional(amount),
  enum: optional(z.object({ name, values: list(text) })),
  default: optional(text),
  generated: optional(z.enum(['increment', 'identity'])),
  computed: optional(text),
  virtual: optional(flag),
  collation: optional(name),
});

const index = z.object({
  name,
  kind: z.enum(['primary-key', 'unique-constraint', 'index']),
  columns: list(text),
  expressions: optional(list(text)),
  unique: flag,
  method: optional(name),
  where: optional(text),
  included: optional(list(name)),
});

/** A limit to the depth keeps a damaged file from overflowing the stack. */
const partitioning = (levels: number): z.ZodMiniType<Partitioning> =>
  z.object({
    key: text,
    partitions: list(
      z.object({
        schema: name,
        name,
        bound: text,
        indexes: optional(list(index)),
        partitioning: optional(levels > 1 ? partitioning(levels - 1) : z.never()),
      }),
    ),
  });

const table = z.object({
  id: name,
  schema: name,
  name,
  kind: z.enum(['table', 'view']),
  view: optional(z.object({ sql: text, materialized: flag })),
  columns: list(column),
  foreignKeys: list(
    z.object({
      name,
      columns: list(name),
      table: name,
      references: list(name),
      onDelete: optional(name),
      onUpdate: optional(name),
    }),
  ),
  indexes: list(index),
  constraints: list(z.object({ kind: z.enum(['check', 'exclude']), name, expression: text })),
  partitioning: optional(partitioning(8)),
});

const definition = z.object({
  kind: z.enum(['extension', 'type', 'sequence', 'function']),
  schema: name,
  name,
  sql: text,
  language: optional(name),
  uses: list(name),
  followsTables: flag,
});

const values = list(z.union([text, whole(2 ** 31)]));

const columnStatistics = z
  .object({
    name,
    nullShare: share,
    width: whole(2 ** 30),
    distinct: between(-1, Number.MAX_SAFE_INTEGER),
    correlation: optional(between(-1, 1)),
    common: optional(values),
    frequencies: optional(list(share)),
    bounds: optional(z.union([list(text), whole(10_001)])),
    elements: optional(values),
    elementFrequencies: optional(list(share)),
    elementCounts: optional(list(amount)),
  })
  // The planner walks these lists side by side, and does not check their ends.
  .check(
    z.refine(({ common, frequencies }) => common?.length === frequencies?.length),
    z.refine(({ elements, elementFrequencies = [] }) =>
      (elements ? [2, 3] : [0]).includes(elementFrequencies.length - (elements?.length ?? 0)),
    ),
  );

const relationStatistics = {
  name,
  rows: between(-1, Number.MAX_SAFE_INTEGER),
  pages,
  columns: z._default(list(columnStatistics), []),
};

const tableStatistics = z.object({
  schema: name,
  ...relationStatistics,
  visiblePages: pages,
  indexes: list(z.object(relationStatistics)),
  groups: optional(
    list(
      z.object({
        columns: list(name),
        distinct: list(z.object({ columns: list(name), count: amount })),
        dependencies: list(z.object({ columns: list(name), dependent: name, degree: share })),
      }),
    ),
  ),
  lacks: optional(list(z.enum(['statistics', 'row policies', 'children', 'foreign rows']))),
});

export const SNAPSHOT_SHAPE: z.ZodMiniType<Snapshot> = z.object({
  version: z.literal(SNAPSHOT_VERSION),
  takenAt: z.iso.datetime(),
  database: label,
  postgres: label,
  values: z.enum(['shared', 'all', 'none']),
  collation: name,
  settings: z.record(name, text),
  definitions: list(definition),
  tables: list(table),
  statistics: list(tableStatistics),
  statements: optional(list(z.object({ sql: text, calls: amount, totalMs: amount }))),
});
