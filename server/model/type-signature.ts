import type { Column } from './schema';

/** Equal for two columns that Postgres gives the same type, however it is spelled. */
export function typeSignature({ type, sqlType, array, enum: labels }: Column): string {
  if (labels) return JSON.stringify([labels.values.toSorted(), array]);
  const modifier = /\((.*)\)/
    .exec(sqlType)?.[1]
    ?.replace(/\s|,\s*0$/g, '')
    .toLowerCase();
  const implied = /^(time|interval)/.test(type) ? '6' : /^(character|bit)$/.test(type) ? '1' : '';

  return JSON.stringify([type.replace(/^.*\./, ''), modifier ?? implied, array]);
}
