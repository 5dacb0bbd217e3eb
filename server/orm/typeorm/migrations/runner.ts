import type { Stage } from '../../../migrations/migration';
import { UNKNOWN_TYPE, type Column, type Table } from '../../../model/schema';
import type { Internal } from '../internal';
import { createDataSource } from '../library';
import type { MigrationContext, RunnerCall } from './recording';
import { toReal } from './schema-objects';

const ABOUT_THE_SERVER = /^SELECT (?:\* FROM )?(?:current_schema|current_database|version)\(\)/;
const SERVER = {
  current_schema: 'public',
  current_database: 'app',
  version: 'PostgreSQL 16.0 on x',
};

/** TypeORM's own query runner, which writes the DDL. What it would ask a server, the replay answers. */
export class Runner {
  private dataSource: Internal;

  constructor(private readonly context: MigrationContext) {}

  async call(call: RunnerCall, stage: Stage): Promise<unknown> {
    const { method, node, sender, isApart } = call;
    if (method === 'moveRows') return stage.moveRows();
    const transaction = /^(start|commit|rollback)Transaction$/.exec(method)?.[1];
    if (transaction) return stage.send({ sql: `${transaction} TRANSACTION`, node });
    const { index, internals } = this.context.typeorm;
    const runner = this.create(call, stage);
    runner.query = async (sql: string): Promise<unknown[]> => {
      if (ABOUT_THE_SERVER.test(sql)) return [SERVER];
      stage.send({ sql, node, sender, isApart });
      return [];
    };
    if (!runner[method]) throw new Error(`this version of TypeORM has no ${method}()`);
    const [table, ...rest] = toReal(call.args, { ...internals, ...index }) as Internal[];
    // The real runner keeps the migration's own Table up to date, and here each call gets a new one.
    const isStale =
      /^drop(?!Table)/.test(method) &&
      table instanceof index.Table &&
      (await runner.hasTable(table));
    return runner[method](
      isStale
        ? await runner.getCachedTable([table.schema, table.name].filter(Boolean).join('.'))
        : table,
      ...rest,
    );
  }

  /** `undefined` where the real runner would throw. */
  async answer(question: RunnerCall, stage: Stage): Promise<unknown> {
    if (question.method === 'query') return stage.finds(String(question.args[0]));
    return this.call(question, stage).catch(() => undefined);
  }

  private create({ method, args }: RunnerCall, stage: Stage): Internal {
    const { typeorm, naming } = this.context;
    const { schema, entityPrefix } = naming;
    this.dataSource ??= createDataSource(typeorm, {
      schema,
      entityPrefix,
      namingStrategy: naming.strategy?.create(typeorm, () => undefined),
    });
    const runner = this.dataSource.driver.createQueryRunner('master');
    const partsOf = (target: Internal): [string | undefined, string] => {
      const [name = '', written] = String(target.name ?? target)
        .split('.')
        .reverse();
      return [written ?? target.schema ?? schema, name];
    };
    const find = (target: Internal): Table | undefined => stage.table(...partsOf(target));
    // Only the migration's own question may stay open. The runner's are followed by a change.
    const answer = (found: unknown, table: Internal): boolean | undefined =>
      found
        ? true
        : method.startsWith('has') && stage.mayHaveMore(...partsOf(table))
          ? undefined
          : false;
    const columnOf = (table: Internal, name: string): Column | undefined =>
      find(table)?.columns.find((column) => column.name === name);
    const load = (name: string): Internal[] => {
      const table = find(name);
      if (table) return [this.realTable(table, runner)];
      // A change to a table that no migration made shows that it was there before them.
      return method.startsWith('get') ? [] : [new typeorm.index.Table({ name })];
    };
    return Object.assign(runner, {
      hasTable: async (table: Internal) => answer(find(table), table),
      hasColumn: async (table: Internal, name: string) => answer(columnOf(table, name), table),
      hasEnumType: async (table: Internal, column: Internal) =>
        stage.hasType(runner.buildEnumName(table, column, false, true)),
      getUserDefinedTypeName: async (table: Internal, column: Internal) => ({
        schema: find(table)?.schema ?? 'public',
        name:
          columnOf(table, column.name)?.enum?.name ??
          runner.buildEnumName(table, column, false, true),
      }),
      getCachedView: async (name: string) => new typeorm.internals.View({ name, expression: '' }),
      loadTables: async (names: string[] = []) =>
        names.flatMap(load).map((table) => withUnlistedColumns(table, method, args, typeorm.index)),
    });
  }

  /** As `loadTables` reads it from a server. */
  private realTable(table: Table, runner: Internal): Internal {
    const { index } = this.context.typeorm;
    const { name, schema, columns, indexes, constraints } = table;
    const uniques = indexes.filter(({ kind }) => kind === 'unique-constraint');
    const primaryKey = indexes.find(({ kind }) => kind === 'primary-key');
    const real = new index.Table({
      name: schema && schema !== 'public' ? `${schema}.${name}` : name,
      schema: schema ?? 'public',
      indices: indexes
        .filter(({ kind }) => kind === 'index')
        .map(({ name, columns, unique, where, method }) => ({
          name,
          columnNames: [...columns],
          isUnique: unique,
          where,
          isSpatial: method === 'gist',
        })),
      uniques: uniques.map(({ name, columns }) => ({ name, columnNames: [...columns] })),
      checks: constraints
        .filter(({ kind }) => kind === 'check')
        .map(({ name, expression }) => ({
          name,
          expression,
          columnNames: columns
            .map((column) => column.name)
            .filter((column) => expression.includes(column)),
        })),
      exclusions: constraints.filter(({ kind }) => kind === 'exclude'),
      foreignKeys: table.foreignKeys.map(
        ({ name, columns, table, references, onDelete, onUpdate }) => ({
          ...{ name, onDelete, onUpdate },
          columnNames: [...columns],
          referencedTableName: table,
          referencedColumnNames: [...references],
        }),
      ),
    });
    real.columns = columns.map((column) => {
      const [precision, scale] =
        (column.length ? undefined : /\((.*)\)/.exec(column.sqlType)?.[1])
          ?.split(',')
          .map(Number) ?? [];
      const isUuid = /^(?:uuid_generate_v\d|gen_random_uuid)\(\)$/.test(column.default ?? '');
      const generationStrategy = column.generated ?? (isUuid ? 'uuid' : undefined);
      const impliedEnum =
        column.enum && runner.buildEnumName(real, { name: column.name }, false, true);
      return new index.TableColumn({
        ...{ name: column.name, type: column.type, precision, scale, generationStrategy },
        length: column.length ? String(column.length) : '',
        default: isUuid ? undefined : column.default,
        isNullable: column.nullable,
        isPrimary: column.primary,
        primaryKeyConstraintName:
          column.primary && !/^PK_[\da-f]{27}$/.test(primaryKey?.name ?? '')
            ? primaryKey?.name
            : undefined,
        isUnique: uniques.some(({ columns }) => columns.join() === column.name),
        isArray: column.array,
        isGenerated: generationStrategy !== undefined,
        enum: column.enum && [...column.enum.values],
        enumName: column.enum?.name === impliedEnum ? undefined : column.enum?.name,
        generatedType: column.computed && 'STORED',
        asExpression: column.computed,
      });
    });
    return real;
  }
}

/** To drop or rename a column takes only its name, which is all that is known on a table that no migration made. */
function withUnlistedColumns(
  table: Internal,
  method: string,
  [, named]: readonly unknown[],
  index: Internal,
): Internal {
  const names = /^(?:drop|rename)Column/.test(method) ? [named].flat() : [];
  for (const name of names) {
    if (typeof name === 'string' && !table.findColumnByName(name))
      table.columns.push(new index.TableColumn({ name, type: UNKNOWN_TYPE }));
  }
  const isGuess = method === 'changeColumn' && table.findColumnByName(named)?.type === UNKNOWN_TYPE;
  if (isGuess) throw new Error(`no earlier migration tells the type of "${String(named)}"`);
  return table;
}
