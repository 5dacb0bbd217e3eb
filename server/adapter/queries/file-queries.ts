import { ts } from 'ts-morph';
import type { Iteration } from '../../evaluator/evaluator';
import { homeOf } from '../../evaluator/routing/relevance';
import { isElement } from '../../evaluator/values/lists';
import { Unknown } from '../../evaluator/values/unknown';
import type { CallFacts, FunctionFacts, QueryFacts, RowQuery } from '../../model/facts';
import { groupBy } from '../../model/group-by';
import type { QuerySite } from '../../model/query';
import type { Point } from '../../model/source';
import {
  calleeName,
  contains,
  descendants,
  nodeAt,
  offsetOf,
  spanOf,
  type Invocation,
} from '../../workspace/syntax';
import type { IndexedApplication } from '../indexer';
import { sendSafely } from './describe-query';
import { candidatesIn, isInvocation, siteOf } from './goals';
import type { ResultTag, Session } from './session';
import { survey } from './survey';
import type { Execution, Trace } from './trace';

/** The queries of one file, for one application. */
export class FileQueries {
  private readonly candidates: readonly Invocation[];
  /** By function, and only once it is asked for. */
  private readonly surveys = new Map<ts.Node, readonly Session[]>();
  private gathered: Promise<FunctionFacts[]> | undefined;

  constructor(
    readonly application: IndexedApplication,
    readonly source: ts.SourceFile,
  ) {
    this.candidates = candidatesIn(source, application.vocabulary);
  }

  /** The candidates that turned out to be the library's. */
  sites(path: string): QuerySite[] {
    const isSite = (call: Invocation): boolean =>
      this.surveyOf(homeOf(call)).some(
        (session) =>
          session.blocked.has(call) ||
          session
            .executionsFor(call)
            .some(({ node }) => node === call && !this.isPartOfAnother(session, call)),
      );
    return this.candidates
      .filter((call) => !hasNoPlan(call) && isSite(call))
      .map((call) => siteOf(call, path));
  }

  facts(): Promise<FunctionFacts[]> {
    return (this.gathered ??= this.gatherFacts());
  }

  /** The queries of the function at a point, as `facts` gives them. */
  async queriesAround(point: Point): Promise<readonly QueryFacts[]> {
    const home = homeOf(nodeAt(this.source, offsetOf(this.source, point)));
    return this.queriesOf(this.surveyOf(home));
  }

  private async gatherFacts(): Promise<FunctionFacts[]> {
    const facts: FunctionFacts[] = [];
    const watched = this.loopGoals();
    for (const [home, [first]] of groupBy([...this.candidates, ...watched], homeOf)) {
      const own = this.surveyOf(home);
      const goals = watched.filter((goal) => homeOf(goal) === home);
      const sessions = [...own, ...survey(this.application, goals)];
      const { file, start } = spanOf(first);
      facts.push({
        schemaId: this.application.schema.id,
        at: { file, ...start },
        queries: await this.queriesOf(own),
        rowQueries: sessions.flatMap((session) => [
          ...session.executions.flatMap(rowQueryOf),
          ...session.lazyLoads,
        ]),
      });
    }
    return facts;
  }

  private surveyOf(home: ts.Node): readonly Session[] {
    let sessions = this.surveys.get(home);
    if (!sessions) {
      const goals = this.candidates.filter((call) => contains(home, call) && homeOf(call) === home);
      this.surveys.set(home, (sessions = survey(this.application, goals)));
    }
    return sessions;
  }

  private async queriesOf(sessions: readonly Session[]): Promise<QueryFacts[]> {
    const queries: QueryFacts[] = [];
    for (const session of sessions) {
      const { route } = session.evaluator;
      const executions = route.goals
        .filter((goal) => route.hasReached(goal))
        .flatMap((goal) => session.executionsFor(goal));
      for (const execution of new Map(executions.map((each) => [each.node, each])).values())
        queries.push(await queryFacts(execution));
    }
    return queries;
  }

  /** A subquery's builder is not a query of its own, even where the outer one is left unexecuted. */
  private isPartOfAnother(session: Session, call: Invocation): boolean {
    if (session.executions.some(({ node }) => node === call)) return false;
    return [...session.builders.keys()].some(
      (trace) => !trace.nodes.has(call) && trace.touches(call),
    );
  }

  /** A function with no query of its own can still send one for each row, through a helper. */
  private loopGoals(): ts.Node[] {
    const isLoop = (node: ts.Node): node is ts.ForOfStatement | ts.CallExpression =>
      ts.isForOfStatement(node) ||
      (ts.isCallExpression(node) && /^(?:map|forEach|flatMap)$/.test(calleeName(node)?.text ?? ''));
    return descendants(this.source, isLoop).flatMap((loop) => {
      const body = ts.isForOfStatement(loop) ? loop.statement : loop.arguments[0];
      const mayWait =
        body !== undefined &&
        (/\bawait\b/.test(body.getText()) ||
          /Promise\.all/.test(loop.parent.getText().slice(0, 20)));
      const isSurveyed = this.candidates.some((call) => body && contains(body, call));
      const inner =
        mayWait && !isSurveyed
          ? descendants(
              body,
              (node): node is ts.Node => isInvocation(node) || ts.isAwaitExpression(node),
            )
          : [];
      return inner.slice(0, 1);
    });
  }
}

/** DDL, which is most of what a migration sends, cannot be explained. */
function hasNoPlan(call: Invocation): boolean {
  const text = ts.isCallExpression(call) ? call.arguments[0]?.getText() : undefined;
  return /^['"`]\s*(?:create|alter|drop|comment|grant|revoke|truncate|refresh|vacuum|do)\s/i.test(
    text ?? '',
  );
}

async function queryFacts(execution: Execution): Promise<QueryFacts> {
  const { node, method, trace } = execution;
  const outcome = await sendSafely(execution);
  const sent = 'statements' in outcome ? outcome : undefined;
  return {
    span: spanOf((isInvocation(node) && calleeName(node)) || node),
    method,
    complete: trace.whole().every(({ gaps }) => !gaps.length),
    calls: callsOf(trace, 0, new Set()),
    ...(sent?.shape ??
      execution.shape?.() ?? {
        aliases: [],
        otherAliases: [],
        boundParameters: [],
        restricted: true,
      }),
    sql: sent?.statements.map(({ sql }) => sql) ?? [],
    statements: sent?.statements ?? [],
    error: 'message' in outcome ? outcome.message : undefined,
  };
}

/** A part's calls go before the first call that was made after the part was. */
function callsOf(trace: Trace, depth: number, seen: Set<Trace>): CallFacts[] {
  if (seen.has(trace)) return [];
  seen.add(trace);
  const inner = (position: number): CallFacts[] =>
    [...trace.parts].flatMap(([part, at]) =>
      at === position ? callsOf(part, depth + 1, seen) : [],
    );
  return [
    ...inner(0),
    ...trace.calls.flatMap((call, index) => [{ ...call, depth }, ...inner(index + 1)]),
  ];
}

/** The innermost running loop that goes over the rows of a query. */
export function rowLoopOf(
  iterations: readonly Iteration[],
): (ResultTag & { body: ts.Node; row: Unknown }) | undefined {
  for (const { element, body } of iterations.toReversed()) {
    const lineage = element instanceof Unknown ? [...element.lineage()] : [];
    const result = lineage.find(({ tag }) => tag !== undefined);
    const row = lineage.find(isElement);
    if (result && row) return { body, row, ...(result.tag as ResultTag) };
  }
  return undefined;
}

function rowQueryOf({ iterations, path, method = '', entity, trace }: Execution): RowQuery[] {
  const loop = rowLoopOf(iterations);
  const call = loop && path.findLast((node) => contains(loop.body, node));
  if (!loop || !call) return [];
  const used = trace
    .whole()
    .flatMap((part) => part.used.flatMap((unknown) => [...unknown.lineage()]));
  const rowProperties = [
    ...new Set(used.flatMap(({ parent }) => (parent?.of === loop.row ? (parent.key ?? []) : []))),
  ];
  const span = spanOf((isInvocation(call) && calleeName(call)) || call);
  return [
    {
      span,
      kind: 'query',
      member: method,
      rowEntity: loop.entity,
      queriedEntity: entity,
      rowProperties,
      via: path.slice(path.lastIndexOf(call) + 1).map(spanOf),
    },
  ];
}
