import type { ts } from 'ts-morph';
import { containerNameOf } from '../adapter/queries/goals';
import type { Finding } from '../model/finding';
import { groupBy } from '../model/group-by';
import { relativeTo } from '../workspace/paths';
import { nodeAt, offsetOf } from '../workspace/syntax';

const VERSION = 1;

/** A finding, by what survives when lines move. */
export interface BaselineEntry {
  /** From the project's folder. */
  readonly file: string;
  readonly rule: string;
  /** The named declarations around it, such as `PostService.search`. */
  readonly within: string;
  /** Its first line of code, or its message where it has no place in the code. */
  readonly code: string;
  readonly hint?: true;
}

export function entryOf(
  { rule, severity, message, span }: Finding,
  root: string,
  source: ts.SourceFile | undefined,
): BaselineEntry {
  const node = source && nodeAt(source, offsetOf(source, span.start));
  const [start, end] = source?.getLineStarts().slice(span.start.line - 1) ?? [];
  const isPlaced = node && !span.file.endsWith('.json');
  return {
    file: relativeTo(root, span.file),
    rule,
    within: isPlaced ? containerNameOf(node) : '',
    code: isPlaced ? source.text.slice(start, end).replace(/\s+/g, ' ').trim() : message,
    ...(severity === 'hint' && { hint: true }),
  };
}

/** The closest match first: then a renamed function, and then a line that was edited. */
const MATCHES: readonly (readonly (keyof BaselineEntry)[])[] = [
  ['within', 'code'],
  ['code'],
  ['within'],
];

/** The entries that the baseline does not account for. Each of its own stands for one finding. */
export function newEntries(
  entries: readonly BaselineEntry[],
  baseline: readonly BaselineEntry[],
): Set<BaselineEntry> {
  const fresh = new Set(entries);
  let unused = baseline;
  for (const fields of MATCHES) {
    const keyOf = (entry: BaselineEntry): string =>
      JSON.stringify([entry.file, entry.rule, entry.hint, ...fields.map((field) => entry[field])]);
    const known = groupBy(unused, keyOf);
    for (const entry of fresh) if (known.get(keyOf(entry))?.pop()) fresh.delete(entry);
    unused = [...known.values()].flat();
  }
  return fresh;
}

/** Sorted, and one entry to a line, so that it changes and merges as little as can be. */
export function baselineText(entries: readonly BaselineEntry[]): string {
  const lines = entries.map((entry) => `\n    ${JSON.stringify(entry)}`).sort();
  return `{\n  "version": ${VERSION},\n  "findings": [${lines.join(',')}\n  ]\n}\n`;
}

/** Throws with the cause, where the text is no baseline that this release knows. */
export function parseBaseline(text: string): BaselineEntry[] {
  const { version, findings } = (JSON.parse(text) ?? {}) as {
    version?: unknown;
    findings?: unknown;
  };
  if (typeof version === 'number' && version > VERSION)
    throw new Error(`it has version ${version}, which needs a later release of ORM Lens`);
  const isEntry = (entry: Partial<BaselineEntry> | null): boolean =>
    [entry?.file, entry?.rule, entry?.within, entry?.code].every(
      (field) => typeof field === 'string',
    );
  if (version !== VERSION || !Array.isArray(findings) || !findings.every(isEntry))
    throw new Error('it is not a baseline that --write-baseline wrote');
  return findings as BaselineEntry[];
}
