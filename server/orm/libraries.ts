import type { WritesJoins } from '../model/join-path';
import type { Library, LibraryProfile } from '../model/library';
import { DRIZZLE_PROFILE } from './drizzle/profile';
import { KNEX_PROFILE } from './knex/profile';
import { MIKRO_ORM_PROFILE } from './mikro-orm/profile';
import { SEQUELIZE_PROFILE } from './sequelize/profile';
import { TYPEORM_PROFILE } from './typeorm/profile';

const PROFILES = [
  TYPEORM_PROFILE,
  KNEX_PROFILE,
  DRIZZLE_PROFILE,
  SEQUELIZE_PROFILE,
  MIKRO_ORM_PROFILE,
] as const;

export type LibraryId = (typeof PROFILES)[number]['id'];

/** Every library that ORM Lens knows. This loads none of them, so the editor and its pages can use it. */
export const LIBRARIES: readonly (LibraryProfile & WritesJoins & { readonly id: LibraryId })[] =
  PROFILES;

/** What a workspace is searched for, as a phrase: entities, models, migrations. */
export function listDeclarations(type: Intl.ListFormatType): string {
  const all = LIBRARIES.map(({ declarations }) => declarations);
  return new Intl.ListFormat('en-GB', { type }).format(all);
}

export const VARIABLE_PREFIXES: readonly string[] = LIBRARIES.flatMap(
  ({ variablePrefix }) => variablePrefix ?? [],
);

export function profileOf(
  name: Library['name'] | undefined,
): (typeof LIBRARIES)[number] | undefined {
  return LIBRARIES.find(({ titles }) => name !== undefined && Object.hasOwn(titles, name));
}

export function isLibraryPackage(name: string): boolean {
  return LIBRARIES.some(({ packages }) => packages.test(name));
}

/** Such as `Knex 3.1.0 (bundled)`. */
export function describeLibrary({ name, version, origin }: Library): string {
  const title = profileOf(name)?.titles[name] ?? name;
  return `${title} ${version} (${origin === 'bundled' ? 'bundled' : "the project's"})`;
}
