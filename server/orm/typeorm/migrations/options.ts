import type { ts } from 'ts-morph';
import type { Evaluator } from '../../../evaluator/evaluator';
import { ClassValue, type ObjectValue, type Value } from '../../../evaluator/values/values';
import { itemsIn, sourceGlob } from '../entity-list';

export type TransactionMode = 'all' | 'each' | 'none';

/** What a data source's options say about migrations. */
export interface MigrationOptions {
  /** Match the sources of the files that it names, with the extension `.ts`. */
  readonly globs: readonly string[];
  /** The first glob as it is written, or else 0.2's `cli.migrationsDir`. */
  readonly location: string | undefined;
  /** The files of the classes that it lists. */
  readonly classFiles: readonly string[];
  /** `undefined` where it is not known until run time. */
  readonly mode: TransactionMode | undefined;
  /** Whether the tables are made from the entities at every start. */
  readonly synchronizes: boolean;
}

export function readMigrationOptions(
  evaluator: Evaluator,
  options: ObjectValue,
  node: ts.Node,
): MigrationOptions {
  const given = (name: string): Value => evaluator.member(options, name, node);
  const listed = itemsIn(evaluator, given('migrations'), node);
  const mode = given('migrationsTransactionMode') ?? 'all';
  const directory = evaluator.member(given('cli'), 'migrationsDir', node);
  return {
    globs: listed.filter((item) => typeof item === 'string').map(sourceGlob),
    location: [...listed, directory].find((item) => typeof item === 'string'),
    classFiles: listed.flatMap((item) =>
      item instanceof ClassValue ? item.node.getSourceFile().fileName : [],
    ),
    mode: mode === 'all' || mode === 'each' || mode === 'none' ? mode : undefined,
    synchronizes: given('synchronize') === true,
  };
}
