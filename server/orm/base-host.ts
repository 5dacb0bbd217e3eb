import type { Host } from '../evaluator/evaluator';
import { ANY, type PackageType, type Type } from '../evaluator/type';
import type { Test } from '../evaluator/unknown';
import type { CallSite, Found } from '../evaluator/values';
import { purePackageExport } from './pure-packages';

const POSTGRES = /^(?:postgres(?:ql|db)?|pg|psql|pgsql)$/i;
const OTHER_DATABASE =
  /^(?:mysql\w*|mariadb|(?:better-)?sqlite3?|sqljs|mssql|oracle(?:db)?|mongo(?:db)?|cockroachdb|aurora-mysql|spanner|sap)$/i;
const NAMES_THE_DATABASE =
  /(?:DB|DATABASE|TYPEORM)_?(?:TYPE|DIALECT|ENGINE|CLIENT|DRIVER|CONNECTION)$/i;

/** Package types that are their first argument, as far as values go. */
const TRANSPARENT_TYPES = /^(?:Relation|DeepPartial|QueryDeepPartialEntity|WrapperType)$/;
const CLASS_TYPES = /^(?:Type|ObjectType|EntityTarget|ClassConstructor|Constructor)$/;

/** What every library adapter has in common: the environment, common packages, and Postgres. */
export class BaseHost implements Host {
  constructor(readonly env: Readonly<Record<string, string>>) {}

  packageExport(packageName: string, name: string, _site: CallSite): Found {
    return purePackageExport(packageName, name);
  }

  packageType(type: PackageType): Type | undefined {
    const [first = ANY] = type.typeArguments;
    if (TRANSPARENT_TYPES.test(type.name)) return first;
    if (CLASS_TYPES.test(type.name)) return { kind: 'constructor', of: first };
    return undefined;
  }

  /** Where the code branches on the kind of database, it is Postgres. */
  guess(test: Test): boolean | undefined {
    if (test.kind !== 'equals') return NAMES_THE_DATABASE.test(test.subject.name) || undefined;
    if (typeof test.value !== 'string') return undefined;
    if (POSTGRES.test(test.value)) return true;
    return OTHER_DATABASE.test(test.value) ? false : undefined;
  }
}
