import type { Inspection } from '../../model/inspection';
import type { Branch, Query } from '../../model/query';
import type { Rewrite, Suggestion } from '../../model/suggestion';
import { verdictOf, whyIncomplete, type Verdict } from '../../model/verdict';
import { inspectionProblems } from '../text/problems';
import { locationJson, problemJson } from './problem';
import { assumptionsJson } from './query';

/** There is no inspection of a query that gave no SQL. */
export function inspectionJson(query: Query, inspection: Inspection | undefined): object {
  const statements = inspection?.statements ?? [];
  const problems = inspectionProblems(query, inspection);
  const errors = [...new Set(statements.flatMap(({ error }) => error ?? []))]
    .filter((error) => !problems.some(({ message }) => message === error))
    .map((message) => ({ message }));
  return {
    verdict: verdictJson(inspection?.verdict ?? verdictOf(whyIncomplete(query))),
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

function verdictJson({ level, message, worstBranch, findings }: Verdict): object {
  return {
    level,
    message,
    worstBranch: worstBranch && { ...branchJson(worstBranch), cost: worstBranch.cost },
    findings: findings.map(({ rule, severity, message, span }) => ({
      rule,
      severity,
      message,
      ...locationJson(span),
    })),
  };
}

function branchJson({ switches, values }: Branch): object {
  return { switches: switches.map(({ name, on }) => ({ name, on })), values };
}

export function rewriteJson({ plan, indexes, edit, ...rewrite }: Rewrite): object {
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
    reason: [suggestion.reason, suggestion.otherValues].filter(Boolean).join(' '),
    statements: suggestion.statements,
    ...(suggestion.branch && branchJson(suggestion.branch)),
    costBefore: suggestion.costBefore,
    costAfter: suggestion.costAfter,
    estimatedBytes: suggestion.estimatedBytes,
    writeCost: suggestion.writeCost,
    makesRedundant: suggestion.makesRedundant,
    extension: suggestion.index.extension,
  };
}
