import type { Control } from '../../model/inspector';
import type { Channel } from '../session';
import type { Blueprint, SandboxSchema } from './blueprint';
import { buildTable } from './build-table';

/** Remembers what one running sandbox holds, and builds only what is new or has changed. */
export class SandboxContents {
  /** What sessions have read of the catalog and the statistics since the last change. */
  readonly answers = new Map<string, unknown>();
  private readonly built = new Map<string, { fingerprint: string; losses: string[] }>();
  /** The labels of each enum. Tables share them, so a change in one outdates the others. */
  private readonly enums = new Map<string, string>();

  /** Gives what could not be built as declared. */
  async provide(
    channel: Channel,
    schema: SandboxSchema,
    blueprints: readonly Blueprint[],
    { signal, onProgress }: Control,
  ): Promise<string[]> {
    if (this.isOutdated(schema, blueprints)) await this.clear(channel);
    for (const [name, labels] of enumsOf(blueprints)) this.enums.set(name, labels);
    for (const blueprint of blueprints) {
      const { table, fingerprint } = blueprint;
      if (this.built.has(table.id)) continue;
      signal?.throwIfAborted();
      onProgress?.(`Generating rows for "${table.id}"`);
      this.answers.clear();
      this.built.set(table.id, { fingerprint, losses: await buildTable(channel, blueprint) });
    }

    return blueprints.flatMap(({ table }) => this.built.get(table.id)?.losses ?? []);
  }

  private isOutdated(schema: SandboxSchema, blueprints: readonly Blueprint[]): boolean {
    const declared = new Set(schema.tables.map(({ id }) => id));
    return (
      [...this.built.keys()].some((id) => !declared.has(id)) ||
      blueprints.some(
        ({ table, fingerprint }) =>
          (this.built.get(table.id)?.fingerprint ?? fingerprint) !== fingerprint,
      ) ||
      [...enumsOf(blueprints)].some(([name, labels]) => (this.enums.get(name) ?? labels) !== labels)
    );
  }

  private async clear(channel: Channel): Promise<void> {
    const drops = await channel.query<{ sql: string }>(
      `SELECT format('DROP %s IF EXISTS %s CASCADE',
                CASE relkind WHEN 'r' THEN 'TABLE' WHEN 'v' THEN 'VIEW' ELSE 'MATERIALIZED VIEW' END,
                oid::regclass) AS sql
       FROM pg_class WHERE relkind IN ('r', 'v', 'm')
        AND relnamespace NOT IN ('pg_catalog'::regnamespace, 'information_schema'::regnamespace)
       UNION ALL
       SELECT format('DROP TYPE %s CASCADE', oid::regtype) FROM pg_type WHERE typtype = 'e'`,
    );
    for (const { sql } of drops) await channel.query(sql);
    this.answers.clear();
    this.built.clear();
    this.enums.clear();
  }
}

function enumsOf(blueprints: readonly Blueprint[]): Map<string, string> {
  const columns = blueprints.flatMap(({ table }) => table.columns);
  return new Map(
    columns.flatMap((column) =>
      column.enum ? [[column.sqlType, JSON.stringify(column.enum.values)]] : [],
    ),
  );
}
