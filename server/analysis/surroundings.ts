import { partition } from 'es-toolkit';
import { ts } from 'ts-morph';
import type { Analysis, Surroundings } from '../model/analysis';
import type { FunctionFacts, QueryFacts } from '../model/facts';
import type { Finding } from '../model/finding';
import { cursorOn, type Query } from '../model/query';
import { comparePoints, spanContains, type Span } from '../model/source';
import { adapterOf } from '../orm/adapters';
import { nodeAt, offsetOf, spanOf } from '../workspace/syntax';
import { findEditedCalls } from './edited-calls';
import type { Project } from './project';
import { findBranches } from './query-branches';
import type { Code } from './rewrite-edit';

interface Questions extends Pick<Code, 'queryAfter'> {
  check(functions: readonly FunctionFacts[], file: string): Promise<Finding[]>;
  queryAt: Analysis['queryAt'];
}

/** Looks at the query's own function alone, and not at the rest of its file. */
export async function findSurroundings(
  query: Query,
  project: Project,
  { check, queryAt, queryAfter }: Questions,
): Promise<Surroundings> {
  const { site } = query;
  const source = site && project.workspace.store.syntax(site.span.file);
  if (!site || !source) return { branches: [], hasMoreBranches: false, findings: [], edited: [] };
  const functions: FunctionFacts[] = [];
  for (const queries of project.queriesIn(site.span.file))
    functions.push(...(await queries.factsAround(site.span.start)));
  const callAround = ({ start }: Span): ts.CallExpression | undefined =>
    ts.findAncestor(nodeAt(source, offsetOf(source, start)), ts.isCallExpression);
  const isOwn = ({ span }: QueryFacts): boolean => {
    const call = isWithin(span, site.span) && callAround(span);
    return !!call && comparePoints(spanOf(call).end, site.span.end) === 0;
  };
  const [own, neighbours] = partition(
    functions.flatMap(({ queries }) => queries),
    isOwn,
  );

  const places = own
    .flatMap(({ calls }) => calls.flatMap(({ span, via }) => [span, ...via]))
    .filter(({ file }) => file === site.span.file)
    .flatMap((span) => callAround(span) ?? [])
    .map(spanOf);
  const findings = (await check(functions, site.span.file)).filter(({ span }) =>
    [site.span, ...places].some((place) => isWithin(span, place)),
  );

  const facts = own.find(({ isOtherBranch }) => !isOtherBranch);
  const terminal = facts && callAround(facts.span);
  const schema = project.graph().schemas.find(({ id }) => id === query.schemaId);
  const found = {
    ...(await findBranches(query, (choices) => queryAt(cursorOn(site), choices))),
    findings,
  };
  if (!facts || !terminal || !schema) return { ...found, edited: [] };
  const call = { ...found, query, terminal, facts, neighbours, schema };
  return { ...found, edited: await findEditedCalls(call, adapterOf(schema).edits, { queryAfter }) };
}

function isWithin({ file, start }: Span, outer: Span): boolean {
  return spanContains(outer, { file, ...start });
}
