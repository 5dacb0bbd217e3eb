import type { Span } from '../../server/model/source';

/** Such as `user.entity.ts:12`. */
export function placeName({ file, start }: Span): string {
  return `${file.slice(file.lastIndexOf('/') + 1)}:${start.line}`;
}

/** A `class` attribute from the names that apply. */
export function classes(...names: readonly (string | false | undefined)[]): string {
  return names.filter(Boolean).join(' ');
}
