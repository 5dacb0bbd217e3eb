import type { Finding } from '../model/finding';
import type { Schema } from '../model/schema';
import { runsOnce } from '../workspace/paths';
import { CheckedApp, CheckedProject, type ProjectFacts } from './checked-project';
import { confirmFixes, type FixTrials } from './confirm-fixes';
import { inSourceOrder, severityOf, toFindings, type ReportingOptions } from './findings';
import type { LibraryChecks, Rule } from './rule';

export interface CheckInput extends ProjectFacts, ReportingOptions, FixTrials {
  /** Keeps only this file's findings. */
  readonly file?: string;
  checksOf(schema: Schema): LibraryChecks;
  /** A file's path from its root. */
  pathOf(file: string): string;
}

/** Runs the rules that are on, and gives their findings in source order. */
export function runChecks(input: CheckInput): Promise<Finding[]> {
  const apps = input.schemas.map(
    (schema) => new CheckedApp(schema, input.checksOf(schema).idiom, input),
  );
  const rulesOf = ({ schema }: CheckedApp): readonly Rule[] => input.checksOf(schema).rules;
  const rules = [...new Set(apps.flatMap(rulesOf))].filter(
    (rule) => severityOf(rule, input) !== 'off',
  );
  const findings = rules.flatMap((rule) => {
    const project = new CheckedProject(
      apps.filter((app) => rulesOf(app).includes(rule)),
      input,
      input.file,
    );
    const reports = [...rule.check(project)]
      .filter(({ span }) => project.isChecked(span))
      .map((report) =>
        rule.isMildInScripts && runsOnce(input.pathOf(report.span.file))
          ? { ...report, mild: true }
          : report,
      );
    return toFindings(rule, reports, input);
  });
  return confirmFixes(inSourceOrder(findings), input);
}
