import type { Control } from '../../model/inspector';
import type { Channel } from '../session';
import type { Blueprint, TableBlueprint } from './blueprint';
import { buildDefinition, buildForeignKey, buildTable } from './build-table';
import type { SandboxSchema } from './sandbox-schema';
import type { TableScaler } from './table-scaler';

/** Neither Postgres's own, nor an extension's. */
const MADE_HERE = `oid >= 16384 AND oid NOT IN (SELECT objid FROM pg_depend WHERE deptype = 'e')`;

/** Remembers what one running sandbox holds, and builds only what is new or has changed. */
export class SandboxContents {
  /** What sessions have read of the catalog and the statistics since the last change. */
  readonly answers = new Map<string, unknown>();
  private readonly built = new Map<string, { blueprint: Blueprint; losses: string[] }>();
  /** The labels of each enum. Tables share them, so a change in one outdates the others. */
  private readonly enums = new Map<string, string>();

  constructor(
    private readonly channel: Channel,
    private readonly scaler: TableScaler,
  ) {}

  /** Gives what could not be built as declared. */
  async provide(
    schema: SandboxSchema,
    blueprints: readonly Blueprint[],
    scale: 'assumed' | 'real',
    { signal, onProgress }: Control,
  ): Promise<string[]> {
    if (this.isOutdated(schema, blueprints)) await this.clear();
    for (const [name, labels] of enumsOf(blueprints)) this.enums.set(name, labels);
    const losses: string[] = [];
    for (const blueprint of blueprints) {
      const { id } = blueprint;
      if (!this.built.has(id)) {
        signal?.throwIfAborted();
        if ('table' in blueprint && !blueprint.measured)
          onProgress?.(`Generating rows for "${id}"`);
        this.answers.clear();
        this.built.set(id, { blueprint, losses: await this.build(blueprint) });
      }
      losses.push(...(this.built.get(id)?.losses ?? []));
      if (!('table' in blueprint)) continue;
      if (await this.scaler.resize(blueprint, scale)) this.answers.clear();
      losses.push(...this.scaler.lossesOf(blueprint), ...(schema.additions?.get(id) ?? []));
    }
    return losses;
  }

  private async build(blueprint: Blueprint): Promise<string[]> {
    const { channel, scaler } = this;
    if (!('table' in blueprint)) return buildDefinition(channel, blueprint);
    const build = (): Promise<string[]> => buildTable(channel, blueprint);
    // Filling a view reads other tables.
    const losses = await (blueprint.table.view?.materialized ? scaler.suspended(build) : build());
    if (blueprint.measured) await this.linkUp(blueprint);
    return losses;
  }

  /** Adds the foreign keys between a measured table and the others that are there. */
  private async linkUp({ table }: TableBlueprint): Promise<void> {
    for (const { blueprint } of this.built.values()) {
      if (!('table' in blueprint) || !blueprint.measured) continue;
      const other = blueprint.table;
      for (const [child, parent] of [
        [table, other],
        [other, table],
      ] as const) {
        for (const key of child.foreignKeys.filter((each) => each.table === parent.id)) {
          await buildForeignKey(this.channel, child, key, parent);
        }
      }
    }
  }

  private isOutdated(schema: SandboxSchema, blueprints: readonly Blueprint[]): boolean {
    const declared = new Set([
      ...schema.tables.map(({ id }) => id),
      ...(schema.definitions ?? []).map(({ sql }) => sql),
    ]);
    return (
      [...this.built.keys()].some((id) => !declared.has(id)) ||
      blueprints.some(
        ({ id, fingerprint }) =>
          (this.built.get(id)?.blueprint.fingerprint ?? fingerprint) !== fingerprint,
      ) ||
      [...enumsOf(blueprints)].some(([name, labels]) => (this.enums.get(name) ?? labels) !== labels)
    );
  }

  private async clear(): Promise<void> {
    const { channel } = this;
    const drops = await channel.query<{ sql: string }>(
      `SELECT format('DROP %s IF EXISTS %s CASCADE',
                CASE relkind WHEN 'm' THEN 'MATERIALIZED VIEW' WHEN 'v' THEN 'VIEW' WHEN 'S' THEN 'SEQUENCE'
                  WHEN 'c' THEN 'TYPE' ELSE 'TABLE' END,
                oid::regclass) AS sql
       FROM pg_class WHERE relkind IN ('r', 'p', 'v', 'm', 'S', 'c')
        AND ${MADE_HERE}
       UNION ALL
       SELECT format('DROP TYPE IF EXISTS %s CASCADE', oid::regtype) FROM pg_type
       WHERE typtype IN ('e', 'd', 'r') AND ${MADE_HERE}
       UNION ALL
       SELECT format('DROP ROUTINE IF EXISTS %s CASCADE', oid::regprocedure) FROM pg_proc
       WHERE ${MADE_HERE} AND oid NOT IN (SELECT objid FROM pg_depend WHERE deptype = 'i')`,
    );
    for (const { sql } of drops) await channel.query(sql);
    this.answers.clear();
    this.built.clear();
    this.enums.clear();
    this.scaler.forget();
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
