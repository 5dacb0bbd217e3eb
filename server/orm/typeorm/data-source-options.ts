import type { ts } from 'ts-morph';
import { offerOf } from '../../adapter/connection-offer';
import { assumptionNotes, describeUnknown, problemAt } from '../../adapter/source-places';
import { toPlain } from '../../evaluator/builtins/objects';
import type { Evaluator } from '../../evaluator/evaluator';
import { HOLE } from '../../evaluator/values/text';
import { Unknown } from '../../evaluator/values/unknown';
import { ObjectValue, type Value } from '../../evaluator/values/values';
import type { ConnectionOffer } from '../../model/connection';
import type { Problem } from '../../model/source';
import { readEntityList, type EntityList } from './entity-list';
import { readMigrationOptions, type MigrationOptions } from './migrations/options';
import { readNamingStrategy, type NamingStrategy } from './naming-strategy';

/** What one set of data-source options says about names and entities. */
export interface DataSource extends EntityList {
  readonly file: string;
  /** What Nest's tokens and TypeORM 0.2's `getConnection()` call it. */
  readonly name: string;
  /** The call that is given the options, after the one that leads there where that gives some. */
  readonly calls: readonly ts.Node[];
  /** `call`: the options are seen to reach TypeORM. `literal`: an object that only looks like options. */
  readonly origin: 'call' | 'literal';
  /** False where some of the options come from somewhere unknown. */
  readonly whole: boolean;
  readonly dialect?: string;
  readonly naming: Naming;
  /** What is said of each option that shapes names and cannot be read. */
  readonly unread: ReadonlyMap<NamingSetting, Problem>;
  /** Nest's `autoLoadEntities`. */
  readonly autoLoads: boolean;
  readonly migrations: MigrationOptions;
  readonly subscribers: EntityList;
  readonly offer?: ConnectionOffer;
  readonly problems: readonly Problem[];
}

/** The options that change names or SQL. */
export interface Naming {
  readonly strategy?: NamingStrategy;
  readonly schema?: string;
  readonly entityPrefix?: string;
  readonly others?: Readonly<Record<string, unknown>>;
}

type NamingSetting = 'namingStrategy' | 'schema' | 'entityPrefix';

/** The variables whose value matters here. Most of the others only tell where the server is. */
const SHAPES_TABLES = /^\S*(?:TYPE(?!ORM)|DIALECT|SCHEMA|PREFIX|TYPEORM_CONNECTION)/i;

const OTHER_OPTIONS = ['relationLoadStrategy', 'invalidWhereValuesBehavior'];

export function readDataSource(
  evaluator: Evaluator,
  options: ObjectValue,
  node: ts.Node,
  origin: DataSource['origin'],
  calls: readonly ts.Node[] = [],
): DataSource {
  const unread = new Map<NamingSetting, Problem>();
  const given = (name: string): Value =>
    options.members.has(name) ? evaluator.member(options, name, node) : undefined;
  const text = (setting: NamingSetting, name: string = setting): string | undefined => {
    const value = given(name);
    const picked = evaluator.assumptions.pick(value)?.value;
    if (value instanceof Unknown && picked === undefined) {
      unread.set(
        setting,
        problemAt(
          value.node,
          `The data source's ${name} is taken to be unset: it is ${describeUnknown(value)}. The setting of that name overrides it.`,
          'assumption',
        ),
      );
    }
    return typeof picked === 'string' && picked ? picked : undefined;
  };
  const type = given('type');
  const naming: Naming = {
    strategy: readNamingStrategy(evaluator, given('namingStrategy'), node, (problem) =>
      unread.set('namingStrategy', problem),
    ),
    schema: text('schema'),
    entityPrefix: text('entityPrefix') ?? text('entityPrefix', 'modelPrefix'),
    others: Object.fromEntries(
      OTHER_OPTIONS.flatMap((name) => {
        const value = toPlain(given(name), { evaluator, node })?.value;
        return value === undefined ? [] : [[name, value]];
      }),
    ),
  };
  const notes = assumptionNotes(evaluator, ({ name }) => SHAPES_TABLES.test(name));

  const list = readEntityList(evaluator, given('entities'), node);
  const autoLoads = Boolean(given('autoLoadEntities'));
  const name = given('name');
  return {
    ...list,
    listsEntities: list.listsEntities && !autoLoads,
    hasUnseenEntities:
      list.hasUnseenEntities || autoLoads || (options.spreads.length > 0 && !list.listsEntities),
    autoLoads,
    subscribers: readEntityList(evaluator, given('subscribers'), node),
    file: (calls[0] ?? node).getSourceFile().fileName,
    name: typeof name === 'string' ? name : 'default',
    calls,
    unread,
    origin,
    whole: !options.spreads.length,
    dialect: typeof type === 'string' && !type.match(HOLE) ? type : undefined,
    naming,
    migrations: readMigrationOptions(evaluator, options, node),
    offer:
      (evaluator.assumptions.pick(type)?.value ?? 'postgres') === 'postgres'
        ? offerOf(evaluator, options, node, { url: 'url', database: 'database', user: 'username' })
        : undefined,
    problems: [...unread.values(), ...notes],
  };
}
