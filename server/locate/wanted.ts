import { valueOf } from './family';
import { anatomyOf, type Anatomy } from './parts';
import { keyOf, shapeOf, type Shape } from './shape';
import { assertNotTooLong, splitStatements, VALUE } from './tokens';

/** The statement that is looked for. */
export interface Wanted extends Shape, Anatomy {
  readonly values: readonly (string | undefined)[];
  /** What a statement starts with if this is the start of it. Its last word may be half of one. */
  readonly start: string | undefined;
}

/** Fewer words start too many statements. */
const SHORTEST_START = 6;

/** A message of several statements, such as `BEGIN; UPDATE …; COMMIT`, goes by its first read or write. */
export function wantedOf(sql: string): Wanted {
  assertNotTooLong(sql);
  const all = splitStatements(sql).map(describe);
  return all.find(({ verb }) => verb) ?? (all[0] as Wanted);
}

function describe(sql: string): Wanted {
  const shape = shapeOf(sql);
  const { tokens, isCut } = shape;
  const whole = tokens.slice(0, -1);
  return {
    ...shape,
    ...anatomyOf(isCut ? whole : tokens),
    values: tokens.flatMap(({ text, written = '' }) => (text === VALUE ? [valueOf(written)] : [])),
    start: whole.length >= SHORTEST_START ? keyOf(whole) : undefined,
  };
}
