import { escapeRegExp } from 'es-toolkit/compat';
import { functionNameAround } from '../../adapter/queries/callers';
import type { FileQueries } from '../../adapter/queries/file-queries';
import { isInvocation, siteOf } from '../../adapter/queries/goals';
import type { Evaluate } from '../../locate/branches';
import { familiesOf, type Family } from '../../locate/family';
import { cursorOn, type Choices, type Query, type QuerySite } from '../../model/query';
import type { Cursor, Span } from '../../model/source';
import { calleeName, descendants, nodeAt, offsetOf } from '../../workspace/syntax';
import type { Project } from '../project';

export interface QueryReader {
  readonly project: Project;
  queryAt(cursor: Cursor, choices?: Choices): Promise<Query>;
  pathOf(file: string): string;
}

/** A call, evaluated as Explain shows it. */
export interface Call {
  /** That of its memo. */
  readonly key: string;
  readonly site: QuerySite;
  readonly query: Query;
  readonly evaluate: Evaluate;
  readonly families: readonly Family[];
  /** The name of the function around it, where that function's callers decide what it sends. */
  readonly helper?: string;
}

/** Stands for the entities among the files that a memo has read. */
export const APPLICATIONS = '\0applications';
const MAX_CALLER_DEPTH = 3;
/** For one name of a helper. */
const MAX_CALLERS = 100;
/** The part of the progress that the calls of helpers take. */
const CALLERS_SHARE = 0.2;

/** Every call that sends SQL, with how far from the query it is. It yields its progress after each. */
export async function* findCalls(reader: QueryReader): AsyncGenerator<number, Map<Call, number>> {
  const { project, pathOf } = reader;
  const calls = new Map<string, Call | undefined>();
  const distances = new Map<Call, number>();
  const add = async (site: QuerySite, distance: number): Promise<boolean> => {
    const key = keyOf(site.span);
    if (!calls.has(key)) {
      const call = await kept(project, key, site.span.file, () => evaluateCall(site, reader));
      // A caller is found by name alone, and the cursor on it may lead to a query beside it.
      const isReal = distance === 0 || call.query.site?.key === site.key;
      calls.set(key, isReal ? call : undefined);
      if (isReal) distances.set(call, distance);
    }
    return Boolean(calls.get(key)?.families.length);
  };

  const files = project.filesWithQueries();
  const relays: ReturnType<FileQueries['relays']> = [];
  for (const [done, file] of files.entries()) {
    const found = await kept(project, `senders in ${file}`, file, () =>
      project.queriesIn(file).map((queries) => ({
        sites: queries.sites(pathOf(file)),
        relays: queries.relays(pathOf(file)),
      })),
    );
    relays.push(...found.flatMap((each) => each.relays));
    const share = ((1 - CALLERS_SHARE) * done) / files.length;
    for (const site of found.flatMap(({ sites }) => sites)) {
      await add(site, 0);
      yield share;
    }
    yield share;
  }

  // A call that leads to a site adds nothing where that site sends the same for every caller.
  const isSettled = (span: Span): boolean =>
    calls.get(keyOf(span))?.query.dependsOnCaller === false;
  for (const { site, through } of relays) {
    if (!through.every(isSettled)) await add(site, 1);
    yield 1 - CALLERS_SHARE;
  }

  const callerCounts = new Map<string, number>();
  for (let depth = 1; depth <= MAX_CALLER_DEPTH; depth++) {
    for (const { helper } of [...distances.keys()]) {
      if (helper === undefined || callerCounts.has(helper)) continue;
      let count = 0;
      for (const site of await callsOf(helper, reader)) {
        count += Number(await add(site, depth));
        yield 1 - CALLERS_SHARE / 2 ** depth;
      }
      callerCounts.set(helper, count);
    }
  }
  // A helper that several callers share says less about a statement than its caller does.
  for (const [call, distance] of distances) {
    const isShared = (callerCounts.get(call.helper ?? '') ?? 0) > 1;
    if (isShared) distances.set(call, distance + MAX_CALLER_DEPTH + 1);
  }
  return distances;
}

/** Keeps a result until an edit touches `file`, another file that it has read, or the entities. */
export function kept<Result>(
  { workspace: { memos } }: Project,
  key: string,
  file: string,
  compute: () => Result | Promise<Result>,
): Promise<Result> {
  return memos.getInTime(key, async () => {
    memos.read(file);
    memos.read(APPLICATIONS);
    return compute();
  });
}

async function evaluateCall(site: QuerySite, { project, queryAt }: QueryReader): Promise<Call> {
  const evaluate: Evaluate = (choices) => queryAt(cursorOn(site), choices);
  const query = await evaluate({});
  const source = query.dependsOnCaller && project.workspace.syntax(site.span.file);
  return {
    key: keyOf(site.span),
    site,
    query,
    evaluate,
    families: familiesOf({ site, evaluate }, [{ choices: {}, query }]),
    helper: source
      ? functionNameAround(nodeAt(source, offsetOf(source, cursorOn(site))))
      : undefined,
  };
}

async function callsOf(name: string, { project, pathOf }: QueryReader): Promise<QuerySite[]> {
  const sites: QuerySite[] = [];
  for (const file of project.filesMatching(new RegExp(`\\b${escapeRegExp(name)}\\s*[(<]`))) {
    if (sites.length >= MAX_CALLERS) break;
    const inFile = await kept(project, `calls of ${name} in ${file}`, file, () => {
      const source = project.workspace.syntax(file);
      return (source ? descendants(source, isInvocation) : [])
        .filter((call) => calleeName(call)?.text === name)
        .map((call) => siteOf(call, pathOf(file)));
    });
    sites.push(...inFile);
  }
  return sites;
}

function keyOf({ file, start, end }: Span): string {
  return `sent by ${file} ${start.line}:${start.column}-${end.line}:${end.column}`;
}
