import type { Host } from '../evaluator/evaluator';
import { ANY, type PackageType, type Type } from '../evaluator/types/type';
import type { Test } from '../evaluator/values/unknown';
import type { CallSite, Found } from '../evaluator/values/values';
import { VARIABLE_PREFIXES } from '../orm/libraries';
import { purePackageExport } from './presets/pure-packages';

const POSTGRES = /^(?:postgres(?:ql|db)?|pg|psql|pgsql)$/i;
const OTHER_DATABASE =
  /^(?:mysql\w*|mariadb|(?:better-)?sqlite3?|sqljs|mssql|oracle(?:db)?|mongo(?:db)?|cockroachdb|aurora-mysql|spanner|sap)$/i;
const NAMES_THE_DATABASE = new RegExp(
  `(?:${['DB', 'DATABASE', ...VARIABLE_PREFIXES].join('|')})_?(?:TYPE|DIALECT|ENGINE|CLIENT|DRIVER|CONNECTION)$`,
  'i',
);

/** Package types that are their first argument, as far as values go. */
const TRANSPARENT_TYPES = /^(?:DeepPartial|WrapperType)$/;
const CLASS_TYPES = /^(?:Type|ClassConstructor|Constructor)$/;

/** What every library adapter has in common: the environment, common packages, and Postgres. */
export class BaseHost implements Host {
  /** `libraryType` sees through the library's own types. */
  constructor(
    readonly env: Readonly<Record<string, string>>,
    private readonly libraryType?: (type: PackageType) => Type | undefined,
  ) {}

  packageExport(packageName: string, name: string, _site: CallSite): Found {
    return purePackageExport(packageName, name);
  }

  packageType(type: PackageType): Type | undefined {
    const [first = ANY] = type.typeArguments;
    if (TRANSPARENT_TYPES.test(type.name)) return first;
    if (CLASS_TYPES.test(type.name)) return { kind: 'constructor', of: first };
    return this.libraryType?.(type);
  }

  /** Where the code branches on the kind of database, it is Postgres. */
  guess(test: Test): boolean | undefined {
    if (test.kind !== 'equals') return NAMES_THE_DATABASE.test(test.subject.name) || undefined;
    if (typeof test.value !== 'string') return undefined;
    if (POSTGRES.test(test.value)) return true;
    return OTHER_DATABASE.test(test.value) ? false : undefined;
  }
}
