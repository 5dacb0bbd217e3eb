import type { ts } from 'ts-morph';
import { namedImport, type NamedImport } from '../../../edits/named-import';
import type { Schema } from '../../../model/schema';
import { CORE } from '../packages';

const OF_LINE_6 =
  /^@mikro-orm\/(?:core|knex|postgresql|mysql|mariadb|mssql|(?:better-)?sqlite|libsql)$/;
const OF_LINE_7 = /^@mikro-orm\/decorators\/(?:legacy|es)$/;

/** Makes a decorator usable in a file. From 7 on they have a package of their own, in two flavours. */
export function decoratorImport(
  source: ts.SourceFile,
  name: string,
  { library }: Schema,
): NamedImport {
  return parseInt(library.version) < 7
    ? namedImport(source, { name, from: CORE, aliases: OF_LINE_6 })
    : namedImport(source, { name, from: '@mikro-orm/decorators/legacy', aliases: OF_LINE_7 });
}
