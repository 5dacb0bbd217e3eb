import { MadeUpRows } from '../../../adapter/queries/made-up-rows';
import { SAMPLE_SIZE } from '../../../evaluator/values/lists';
import type { KeySource } from '../../../model/query';
import type { Internal } from '../library';
import type { Discovery } from '../mapping/build-metadata';
import { idOf } from '../mapping/describe-table';

const TABLE = /\b(?:from|join|into|update) (?:"[^"]+"\.)?"([^"]+)"(?: as "([^"]+)")?/g;
const SELECTED =
  /(?:^select (?:distinct )?|, )"([^"]+)"\.(?:\*|"([^"]+)"(?: as "([^"]+)")?)(?=,| from )/g;
const EQUAL = /"([^"]+)"\."([^"]+)" = "([^"]+)"\."([^"]+)"/g;
const PINNED = /"([^"]+)"\."([^"]+)" (?:= ('[^']*'|\d+)|in \(((?:(?:'[^']*'|\d+)(?:, )?)+)\))/g;

/** Several relations to one entity are loaded by the same statement. More than this is a circle. */
const MAX_REPEATS = 4;

type Row = Record<string, unknown>;

/** What a column holds in a made-up row: a key, a fixed value, or else null. */
interface Content {
  readonly source?: KeySource;
  readonly value?: unknown;
  readonly isPrimary?: boolean;
}

/**
 * Rows that lead MikroORM on to its next statement. No two keys are the same unless the statement says
 * so, since it would not load again what it already has.
 */
export class Rows extends MadeUpRows {
  /** Whether relations led back to where they started, so that only the data would have ended the loading. */
  isCircular = false;
  private readonly repeats = new Map<string, number>();
  private readonly counts = new Map<string, number>();

  constructor(private readonly discovery: Discovery) {
    super(() => undefined);
  }

  answer(sql: string): Row[] {
    if (/^select count\(/.test(sql)) return [{ count: SAMPLE_SIZE }];
    if (/^(?:insert|update|delete)/.test(sql)) return this.returned(sql);
    const form = formOf(sql);
    const repeats = (this.repeats.get(form) ?? 0) + 1;
    this.repeats.set(form, repeats);
    this.isCircular ||= repeats > MAX_REPEATS;
    return repeats > MAX_REPEATS ? [] : this.selected(sql);
  }

  private selected(sql: string): Row[] {
    const tables = new Map(
      [...sql.matchAll(TABLE)].map(([, table = '', alias]) => [alias, this.contentsOf(table)]),
    );
    const twins = new Map<string, string>();
    const leader = (column: string): string =>
      twins.has(column) ? leader(twins.get(column) ?? '') : column;
    for (const [, ...names] of sql.matchAll(EQUAL)) {
      const [left, right] = [leader(names.slice(0, 2).join()), leader(names.slice(2).join())];
      if (left !== right) twins.set(left, right);
    }
    const pins = new Map<string, unknown[]>();
    let count: number = SAMPLE_SIZE;
    for (const [, alias, name = '', one, list] of sql.matchAll(PINNED)) {
      const content = tables.get(alias)?.get(name);
      if (!content?.source) continue;
      const values = (one ?? list ?? '')
        .match(/'[^']*'|\d+/g)
        ?.map((text) => (text.startsWith("'") ? text.slice(1, -1) : Number(text)));
      pins.set(leader([alias, name].join()), values ?? []);
      const isOwn = alias === tables.keys().next().value;
      if ((content.isPrimary && isOwn) || list?.includes('\uE002')) count = values?.length ?? 1;
    }
    count = Math.min(
      count,
      Number(/ limit (\d+)(?: offset \d+)?(?: for [^)]*)?$/.exec(sql)?.[1] ?? count),
    );

    const columns = [...sql.matchAll(SELECTED)].flatMap(([, alias, name, as]) =>
      [...(tables.get(alias) ?? [])]
        .filter(([column]) => column === (name ?? column))
        .map(([column, content]) => ({
          as: as ?? column,
          group: leader([alias, column].join()),
          content,
        })),
    );
    return Array.from({ length: count }, (_, row) => {
      const keys = new Map(
        [...pins].map(([group, values]) => [group, values[row % values.length]]),
      );
      const cells = columns.map(({ as, group, content }) => {
        if (!keys.has(group)) keys.set(group, this.fill(content));
        return [as, keys.get(group)];
      });
      return Object.fromEntries(cells) as Row;
    });
  }

  private returned(sql: string): Row[] {
    const [[, table = ''] = []] = sql.matchAll(TABLE);
    const contents = this.contentsOf(table);
    const columns = [...(/ returning (.*)$/.exec(sql)?.[1] ?? '').matchAll(/"([^"]+)"/g)];
    const bare = sql.replace(/'[^']*'/g, "''");
    const count = sql.startsWith('insert')
      ? bare.split('), (').length
      : (/ in \(([^)]*)\)/.exec(bare)?.[1]?.split(',').length ?? 1);
    return Array.from({ length: count }, () =>
      Object.fromEntries(
        columns.map(([, name = '']) => [name, this.fill(contents.get(name) ?? {})]),
      ),
    );
  }

  private fill({ source, value = null }: Content): unknown {
    if (!source) return value;
    const name = `${source.table}.${source.column}`;
    const row = this.counts.get(name) ?? 0;
    this.counts.set(name, row + 1);
    return this.keyOf(source, row);
  }

  private contentsOf(table: string): Map<string, Content> {
    const { discovery } = this;
    const contents = new Map<string, Content>();
    const family = discovery.all.filter((meta) => meta.tableName === table && !meta.embeddable);
    for (const meta of family) {
      for (const property of meta.props) {
        const { kind, primary, targetMeta, referencedColumnNames } = property;
        const isKey = kind === 'm:1' || (kind === '1:1' && property.owner);
        if (!isKey && kind !== 'scalar' && kind !== 'embedded') continue;
        for (const [index, column] of (property.fieldNames ?? []).entries()) {
          if (contents.get(column)?.source) continue;
          const source = isKey
            ? { table: idOf(targetMeta, discovery), column: referencedColumnNames[index] }
            : primary || property.concurrencyCheck
              ? { table: idOf(meta, discovery), column }
              : undefined;
          contents.set(column, {
            source,
            isPrimary: primary && !meta.compositePK,
            value: fixedValueOf(property, family),
          });
        }
      }
    }
    return contents;
  }
}

function fixedValueOf(
  { name, version, runtimeType }: Internal,
  family: readonly Internal[],
): unknown {
  if (version) return runtimeType === 'Date' ? new Date(0) : 1;
  const concrete = family.find(({ discriminatorValue }) => discriminatorValue !== undefined);
  return concrete?.root.discriminatorColumn === name ? concrete.discriminatorValue : null;
}

/** A statement without its made-up keys. */
export function formOf(sql: string): string {
  return sql.replace(/'\uE002[^']*'(?:, '\uE002[^']*')*/g, '?');
}
