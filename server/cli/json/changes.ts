import { summarize } from '../../diff/summary';
import type { ChangeReport, PlannedSide, QueryChange } from '../../model/changes';
import { findingJson } from './finding';
import { rewriteJson, suggestionJson } from './inspection';
import { locationJson, problemJson } from './problem';

export function changesJson(report: ChangeReport): object {
  return {
    schema: report.schema.map(({ change, subject, table, name, message, span }) => ({
      change,
      table,
      message,
      subject,
      name,
      ...locationJson(span),
    })),
    queries: report.queries.map(queryJson),
    findings: report.findings.map(findingJson),
    problems: report.problems.map(problemJson),
    summary: summarize(report).headline,
    base: report.commit,
    source: report.source,
  };
}

function queryJson(query: QueryChange): object {
  const { change, site, before, after, regressed, flipped, causes, advice } = query;
  return {
    change,
    title: site.title,
    ...locationJson(site.span),
    before: before && sideJson(before),
    after: after && sideJson(after),
    regressed,
    choices: Object.fromEntries(flipped),
    causes: causes.map(({ message }) => message),
    suggestions: advice?.suggestions.map(suggestionJson) ?? [],
    rewrites: advice?.rewrites.map(rewriteJson) ?? [],
  };
}

function sideJson({ statements, ...side }: PlannedSide): object {
  return { statements: statements.map(({ sql, purpose }) => ({ sql, purpose })), ...side };
}
