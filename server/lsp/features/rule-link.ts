import fs from 'node:fs';
import { distPath } from '../../dist-path';
import { toUri } from '../positions';

let lines: string[] | undefined;

/** The rule's entry in the manual that ships with the extension. An editor opens it by its line. */
export function ruleLink(rule: string): string {
  const page = distPath('..', 'docs', 'rules.md');
  lines ??= fs.readFileSync(page, 'utf8').split('\n');
  const heading = lines.findIndex((line) => /^#+ `?([\w-]+)/.exec(line)?.[1] === rule);
  return `${toUri(page)}#L${Math.max(heading, 0) + 1}`;
}
