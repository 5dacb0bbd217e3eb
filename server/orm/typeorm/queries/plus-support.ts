import type { Lowering } from '../../../adapter/queries/lowering';
import type { Typeorm } from '../library';

/** The find options that typeorm-plus adds. Elsewhere, these are likely the names of columns. */
export const PLUS_OPTIONS = /^(?:scope|current|size)$/;

export function isPlus({ wanted }: Typeorm): boolean {
  return wanted === 'typeorm-plus';
}

/** Whether the bundled TypeORM stands in for it, because it is not installed or not trusted. */
export function isPlusMissing(typeorm: Typeorm): boolean {
  return isPlus(typeorm) && typeorm.info.name !== typeorm.wanted;
}

/** Says that the query is shown without something that only typeorm-plus can write. */
export function needPlus({ trace, node }: Lowering, what: string): undefined {
  const message = `${what} is left out: it needs typeorm-plus itself. Install it and trust the workspace.`;
  trace.gaps.push({ node, message });
}
