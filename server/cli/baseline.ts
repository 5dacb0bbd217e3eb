import fs from 'node:fs';
import type { BaselineEntry } from '../checks/baseline';
import type { Finding } from '../model/finding';
import { messageOf } from '../model/wording';
import { ExitError } from './exit';

export async function readBaseline(file: string): Promise<BaselineEntry[]> {
  const { parseBaseline } = await import('./lazy/analysis');
  try {
    return parseBaseline(fs.readFileSync(file, 'utf8').replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new ExitError(`The baseline ${file} cannot be read: ${messageOf(error)}.`);
  }
}

/** Replaces only a baseline, never some other file that was named by mistake. */
export async function writeBaseline(
  file: string,
  findings: readonly Finding[],
  root: string,
): Promise<BaselineEntry[]> {
  const { baselineText } = await import('./lazy/analysis');
  if (fs.existsSync(file)) await readBaseline(file);
  const entries = await entriesOf(findings, root);
  try {
    fs.writeFileSync(file, baselineText(entries));
  } catch (error) {
    throw new ExitError(`The baseline ${file} cannot be written: ${messageOf(error)}.`);
  }
  return entries;
}

export async function findingsBeyond(
  baseline: readonly BaselineEntry[],
  findings: readonly Finding[],
  root: string,
): Promise<Finding[]> {
  const { newEntries } = await import('./lazy/analysis');
  const entries = await entriesOf(findings, root);
  const fresh = newEntries(entries, baseline);
  return findings.filter((_, index) => fresh.has(entries[index] as BaselineEntry));
}

async function entriesOf(findings: readonly Finding[], root: string): Promise<BaselineEntry[]> {
  const { entryOf, FileStore } = await import('./lazy/analysis');
  const store = new FileStore();
  return findings.map((finding) => entryOf(finding, root, store.syntax(finding.span.file)));
}
