/* Small phrases that every front end words the same way. */
import type { Library } from './schema';

const LIBRARY_NAMES: Record<Library['name'], string> = {
  typeorm: 'TypeORM',
  'typeorm-plus': 'typeorm-plus',
  knex: 'Knex',
};

/** `TypeORM 0.3.31 (bundled)` */
export function describeLibrary({ name, version, origin }: Library): string {
  return `${LIBRARY_NAMES[name]} ${version} (${origin === 'bundled' ? 'bundled' : "the project's"})`;
}

/** `1 table`, `2 tables` */
export function count(amount: number, noun: string, plural = `${noun}s`): string {
  return `${amount} ${amount === 1 ? noun : plural}`;
}

export function capitalize(phrase: string): string {
  return phrase.charAt(0).toUpperCase() + phrase.slice(1);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
