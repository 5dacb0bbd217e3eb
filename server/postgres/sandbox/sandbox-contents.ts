import type { Control } from '../../model/inspector';
import type { Channel } from '../session';
import type { Blueprint, SandboxSchema } from './blueprint';
import { buildDefinition, buildTable } from './build-table';

/** Neither Postgres's own, nor an extension's. */
const MADE_HERE = `oid >= 16384 AND oid NOT IN (SELECT objid FROM pg_depend WHERE deptype = 'e')`;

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
      const { id, fingerprint } = blueprint;
      if (this.built.has(id)) continue;
      signal?.throwIfAborted();
      if ('table' in blueprint) onProgress?.(`Generating rows for "${id}"`);
      this.answers.clear();
      const losses = await ('table' in blueprint
        ? buildTable(channel, blueprint)
        : buildDefinition(channel, blueprint));
      this.built.set(id, { fingerprint, losses });
    }

    return blueprints.flatMap(({ id }) => this.built.get(id)?.losses ?? []);
  }

  private isOutdated(schema: SandboxSchema, blueprints: readonly Blueprint[]): boolean {
    const declared = new Set([
      ...schema.tables.map(({ id }) => id),
      ...(schema.definitions ?? []).map(({ sql }) => sql),
    ]);
    return (
      [...this.built.keys()].some((id) => !declared.has(id)) ||
      blueprints.some(
        ({ id, fingerprint }) => (this.built.get(id)?.fingerprint ?? fingerprint) !== fingerprint,
      ) ||
      [...enumsOf(blueprints)].some(([name, labels]) => (this.enums.get(name) ?? labels) !== labels)
    );
  }

  private async clear(channel: Channel): Promise<void> {
    const drops = await channel.query<{ sql: string }>(
      `SELECT format('DROP %s IF EXISTS %s CASCADE',
                CASE relkind WHEN 'm' THEN 'MATERIALIZED VIEW' WHEN 'v' THEN 'VIEW' WHEN 'S' THEN 'SEQUENCE'
                  WHEN 'c' THEN 'TYPE' ELSE 'TABLE' END,
                oid::regclass) AS sql
       FROM pg_class WHERE relkind IN ('r', 'p', 'v', 'm', 'S', 'c')
        AND ${MADE_HERE}
       UNION ALL
       SELECT format('DROP TYPE IF EXISTS %s CASCADE', oid::regtype) FROM pg_type
       WHERE typtype IN ('e', 'd') AND ${MADE_HERE}
       UNION ALL
       SELECT format('DROP ROUTINE IF EXISTS %s CASCADE', oid::regprocedure) FROM pg_proc WHERE ${MADE_HERE}`,
    );
    for (const { sql } of drops) await channel.query(sql);
    this.answers.clear();
    this.built.clear();
    this.enums.clear();
  }
}

function enumsOf(blueprints: readonly Blueprint[]): Map<string, string> {
  const columns = blueprints.flatMap((blueprint) =>
    'table' in blueprint ? blueprint.table.columns : [],
  );
  return new Map(
    columns.flatMap((column) =>
      column.enum ? [[column.sqlType, JSON.stringify(column.enum.values)]] : [],
    ),
  );
}
