import type { Snapshot } from '../../model/snapshot';
import { SNAPSHOT_SHAPE } from './snapshot-shape';

/** Where each item of a list gets several lines. The items of any other list get one. */
const UNFOLDED = /^(tables|statistics)$/;

/** JSON with a line for each column, index and statement, so that a diff shows what has changed. */
export function formatSnapshot(snapshot: Snapshot): string {
  return `${formatObject(SNAPSHOT_SHAPE.parse(snapshot), '')}\n`;
}

function formatObject(object: object, indent: string): string {
  const inner = `${indent} `;
  const lines = Object.entries(object)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `${inner}${JSON.stringify(key)}: ${formatValue(key, value, inner)}`);
  return `{\n${lines.join(',\n')}\n${indent}}`;
}

function formatValue(key: string, value: unknown, indent: string): string {
  if (key === 'settings') return formatObject(value as object, indent);
  if (!Array.isArray(value) || typeof value[0] !== 'object') return JSON.stringify(value);
  const inner = `${indent} `;
  const items = (value as object[]).map(
    (item) => inner + (UNFOLDED.test(key) ? formatObject(item, inner) : JSON.stringify(item)),
  );
  return `[\n${items.join(',\n')}\n${indent}]`;
}
