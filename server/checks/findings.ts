import type { ts } from 'ts-morph';
import type { ProjectSettings } from '../model/analysis';
import type { Finding, Severity } from '../model/finding';
import { groupBy } from '../model/group-by';
import { comparePoints } from '../model/source';
import type { Report, RuleDescription } from './rule';
import { spanKey } from './support/places';
import { isSuppressed } from './suppression';

export interface ReportingOptions {
  readonly rules: ProjectSettings['rules'];
  syntaxOf(file: string): ts.SourceFile | undefined;
}

/** Gives a rule's reports their severity, and drops those that are repeated or suppressed. */
export function toFindings(
  rule: RuleDescription,
  reports: readonly Report[],
  options: ReportingOptions,
): Finding[] {
  const severity = severityOf(rule, options);
  if (severity === 'off') return [];
  return [...groupBy(reports, ({ span, message }) => spanKey(span) + message).values()]
    .map((group) => group.find(({ mild }) => !mild) ?? group[0])
    .filter(({ span }) => !isSuppressed(rule.id, span.start, options.syntaxOf(span.file)))
    .map(({ message, span, fix, mild, fatal }) => ({
      rule: rule.id,
      severity: mild ? 'hint' : fatal && severity === 'warning' ? 'error' : severity,
      message,
      span,
      ...(fix && { fix }),
    }));
}

export function severityOf(rule: RuleDescription, { rules }: ReportingOptions): Severity | 'off' {
  return rules?.[rule.id] ?? rule.severity;
}

export function inSourceOrder(findings: readonly Finding[]): Finding[] {
  return findings.toSorted(({ span: left }, { span: right }) => {
    if (left.file === right.file) return comparePoints(left.start, right.start);
    return left.file < right.file ? -1 : 1;
  });
}
