import type { Finding, Severity } from '../../model/finding';
import type { Problem } from '../../model/source';
import { count } from '../../model/wording';
import { paint } from '../terminal';
import { indent, type Lines, paragraphs, place } from './layout';
import { problemsText } from './problems';

const LOOKS = {
  error: { color: 'red', noun: 'error' },
  warning: { color: 'yellow', noun: 'warning' },
  information: { color: 'blue', noun: 'note' },
  hint: { color: 'cyan', noun: 'hint' },
} as const satisfies Record<Severity, unknown>;

export function findingsText(
  findings: readonly Finding[],
  problems: readonly Problem[],
  baselined?: number,
): Lines {
  const known =
    baselined === undefined ? [] : [`The baseline holds ${count(baselined, 'other finding')}.`];
  return paragraphs(findings.flatMap(findingText), problemsText(problems), [
    summary(findings),
    ...known,
  ]);
}

export function findingText({ rule, severity, message, span }: Finding): Lines {
  return [
    `${place(span)}  ${paint(LOOKS[severity].color, severity)}  ${paint('dim', rule)}`,
    ...indent([message]),
  ];
}

function summary(findings: readonly Finding[]): string {
  const counts = Object.entries(LOOKS).flatMap(([severity, { noun }]) => {
    const { length } = findings.filter((finding) => finding.severity === severity);
    return length ? count(length, noun) : [];
  });
  return paint('bold', counts.length ? `${counts.join(', ')}.` : 'No findings.');
}
