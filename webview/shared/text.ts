import type { Span } from '../../server/model/source';

/** `count(1200, 'table')` gives `1,200 tables`. */
export function count(amount: number, singular: string, plural = `${singular}s`): string {
  return `${amount.toLocaleString('en')} ${amount === 1 ? singular : plural}`;
}

/** Such as `user.entity.ts:12`. */
export function placeName({ file, start }: Span): string {
  return `${file.slice(file.lastIndexOf('/') + 1)}:${start.line}`;
}

/** A `class` attribute from the names that apply. */
export function classes(...names: readonly (string | false | undefined)[]): string {
  return names.filter(Boolean).join(' ');
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
