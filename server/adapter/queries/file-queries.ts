import { ts } from 'ts-morph';
import type { CallFacts, FunctionFacts, QueryFacts } from '../../model/facts';
import { groupBy } from '../../model/group-by';
import type { QuerySite } from '../../model/query';
import type { Point, Span } from '../../model/source';
import {
  calleeName,
  contains,
  descendants,
  homeOf,
  nodeAt,
  offsetOf,
  spanOf,
  type Invocation,
} from '../../workspace/syntax';
import type { IndexedApplication } from '../indexer';
import { callsAt, textFacts } from './call-facts';
import { sendSafely } from './describe-query';
import { candidatesIn, isInvocation, siteOf } from './goals';
import { otherBranches } from './other-branches';
import { rowQueryOf } from './row-queries';
import type { Session } from './session';
import { survey } from './survey';
import type { Execution, Trace } from './trace';
import { watchedGoalsIn } from './watched-goals';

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

  /** What sends SQL and is no site: a lazy property, or a call whose own code or preset does, with those places. */
  relays(path: string): { site: QuerySite; through: Span[] }[] {
    const { properties } = this.application.vocabulary;
    const reads = properties?.size
      ? descendants(this.source, ts.isPropertyAccessExpression).filter(({ name }) =>
          properties.has(name.text),
        )
      : [];
    const calls = this.candidates.flatMap((call) => {
      const through = this.surveyOf(homeOf(call))
        .flatMap(({ executions }) => executions)
        .filter(({ node, path: way }) => node !== call && way.includes(call))
        .map(({ node }) => spanOf(node));
      return through.length ? [{ site: siteOf(call, path), through }] : [];
    });
    return [
      ...calls,
      ...reads.map((read) => ({ site: siteOf(read, path), through: [spanOf(read)] })),
    ];
  }

  facts(): Promise<FunctionFacts[]> {
    return (this.gathered ??= this.gatherFacts());
  }

  /** The facts of the function at a point alone. */
  factsAround(point: Point): Promise<FunctionFacts[]> {
    return this.gatherFacts(this.homeAt(point));
  }

  /** The queries of the function at a point, as `facts` gives them. */
  queriesAround(point: Point): Promise<QueryFacts[]> {
    return this.queriesOf(this.branchesOf(this.homeAt(point)));
  }

  private homeAt(point: Point): ts.Node {
    return homeOf(nodeAt(this.source, offsetOf(this.source, point)));
  }

  private async gatherFacts(only?: ts.Node): Promise<FunctionFacts[]> {
    const facts: FunctionFacts[] = [];
    const watched = watchedGoalsIn(this.source, this.candidates);
    for (const [home, goals] of groupBy([...this.candidates, ...watched], homeOf)) {
      if (only && home !== only) continue;
      const branches = this.branchesOf(home);
      const followed = new Set(
        branches.flatMap(({ executions }) => executions.flatMap(({ path }) => path)),
      );
      const others = survey(
        this.application,
        goals.filter((goal) => watched.includes(goal) && !followed.has(goal)),
      );
      const sessions = [...branches, ...others];
      const executions = sessions.flatMap((session) => session.executions);
      const { file, start } = spanOf(goals[0]);
      facts.push({
        schemaId: this.application.schema.id,
        at: { file, ...start },
        queries: await this.queriesOf(branches),
        sent: executions.map(({ method = '', entity, trace, path }) => ({
          member: method,
          entity,
          calls: trace.calls,
          path: callsAt(path),
        })),
        rowQueries: [
          ...executions.flatMap(rowQueryOf),
          ...sessions.flatMap(({ lazyLoads }) => lazyLoads),
        ],
      });
    }
    return facts;
  }

  private branchesOf(home: ts.Node): Session[] {
    const surveys = this.surveyOf(home);
    return [...surveys, ...otherBranches(this.application, surveys)];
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
        queries.push(await queryFacts(execution, session));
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
}

/** DDL, which is most of what a migration sends, cannot be explained. */
function hasNoPlan(call: Invocation): boolean {
  const text = ts.isCallExpression(call) ? call.arguments[0]?.getText() : undefined;
  return /^['"`]\s*(?:create|alter|drop|comment|grant|revoke|truncate|refresh|vacuum|do)\s/i.test(
    text ?? '',
  );
}

async function queryFacts(
  execution: Execution,
  { evaluator, options }: Session,
): Promise<QueryFacts> {
  const { node, method, trace } = execution;
  const outcome = await sendSafely(execution);
  const sent = 'statements' in outcome ? outcome : undefined;
  return {
    span: spanOf((isInvocation(node) && calleeName(node)) || node),
    method,
    // Which data source it runs on changes none of its calls.
    complete: trace.whole().every(({ gaps }) => gaps.every((gap) => gap.mayBeElsewhere)),
    isOtherBranch: options.choices !== undefined,
    // Callbacks such as Raw() run while the SQL is written, so these are read only now.
    pastedTexts: trace
      .whole()
      .flatMap(({ pastedTexts }) => pastedTexts.map((text) => textFacts(evaluator, text))),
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
