import type { Inspection } from '../../model/inspection';
import type { Query } from '../../model/query';
import type { Rewrite, Suggestion } from '../../model/suggestion';
import { inspectionProblems } from '../text/problems';
import { problemJson } from './problem';
import { assumptionsJson } from './query';

/** There is no inspection of a query that gave no SQL. */
export function inspectionJson(query: Query, inspection: Inspection | undefined): object {
  const statements = inspection?.statements ?? [];
  const problems = inspectionProblems(query, inspection);
  const errors = [...new Set(statements.flatMap(({ error }) => error ?? []))]
    .filter((error) => !problems.some(({ message }) => message === error))
    .map((message) => ({ message }));
  return {
    statements: statements.map(({ sql, plan, purpose, findings, error }) => ({
      sql,
      plan,
      purpose,
      findings: findings.map(({ kind, message, weight }) => ({ kind, message, weight })),
      error,
    })),
    suggestions: inspection?.advice?.suggestions.map(suggestionJson) ?? [],
    rewrites: inspection?.advice?.rewrites.map(rewriteJson) ?? [],
    alternatives: inspection?.advice?.alternatives.map(rewriteJson) ?? [],
    maintenance: inspection?.advice?.maintenance ?? [],
    problems: [...problems, ...errors].map(problemJson),
    complete: query.complete,
    source: inspection?.source,
    analyzed: inspection?.analyzed,
    totals: inspection?.totals,
    values: inspection?.values,
    rejected: inspection?.advice?.rejected,
    adviceNotes: inspection?.advice?.notes,
    ...assumptionsJson(query),
  };
}

function rewriteJson({ plan, indexes, edit, ...rewrite }: Rewrite): object {
  return {
    ...rewrite,
    indexes: indexes.map(({ sql }) => sql),
    edit: edit && {
      file: edit.span.file,
      ...edit.span.start,
      oldText: edit.oldText,
      newText: edit.newText,
    },
  };
}

export function suggestionJson(suggestion: Suggestion): object {
  return {
    sql: suggestion.sql,
    concurrentSql: suggestion.concurrentSql,
    verifiedBy: suggestion.verifiedBy,
    basis: suggestion.basis,
    reason: suggestion.reason,
    statements: suggestion.statements,
    costBefore: suggestion.costBefore,
    costAfter: suggestion.costAfter,
    estimatedBytes: suggestion.estimatedBytes,
    writeCost: suggestion.writeCost,
    makesRedundant: suggestion.makesRedundant,
    extension: suggestion.index.extension,
  };
}
