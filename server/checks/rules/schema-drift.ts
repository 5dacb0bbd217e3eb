import type { Finding } from '../../model/finding';
import type { Drift } from '../../model/review';
import type { Schema } from '../../model/schema';
import { type ReportingOptions, toFindings } from '../findings';
import type { RuleDescription } from '../rule';

export const schemaDrift: RuleDescription = {
  id: 'schema-drift',
  severity: 'warning',
  summary: "The server's tables differ from what the code maps.",
};

/** A difference that has no place in the code, such as a further table, is put on package.json. */
export function driftFindings(
  drift: readonly Drift[],
  schema: Schema,
  options: ReportingOptions,
): Finding[] {
  const start = { line: 1, column: 1 };
  const manifest = { file: `${schema.root}/package.json`, start, end: start };
  const reports = drift.map(({ message, span = manifest }) => ({ message, span }));
  return toFindings(schemaDrift, reports, options);
}
