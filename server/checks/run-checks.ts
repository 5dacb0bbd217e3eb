import type { Finding } from '../model/finding';
import { CheckedProject, type ProjectFacts } from './checked-project';
import { inSourceOrder, type ReportingOptions, severityOf, toFindings } from './findings';
import { RULES } from './rules';

export interface CheckInput extends ProjectFacts, ReportingOptions {
  /** Keeps only this file's findings. */
  readonly file?: string;
}

/** Runs the rules that are on, and gives their findings in source order. */
export function runChecks(input: CheckInput): Finding[] {
  const project = new CheckedProject(input, input.file);
  const findings = RULES.filter((rule) => severityOf(rule, input) !== 'off').flatMap((rule) => {
    const reports = [...rule.check(project)].filter(({ span }) => project.isChecked(span));
    return toFindings(rule, reports, input);
  });
  return inSourceOrder(findings);
}
