import { escapeRegExp } from 'es-toolkit/compat';
import { ts } from 'ts-morph';
import { isSameList } from '../adapter/classes/same-list';
import { functionNameAround } from '../adapter/queries/callers';
import type { FileQueries } from '../adapter/queries/file-queries';
import { isInvocation, siteOf } from '../adapter/queries/goals';
import { exploreBranches } from '../locate/branches';
import { familiesOf, type Family } from '../locate/family';
import { findSenders } from '../locate/find-senders';
import type { Sender } from '../model/load';
import { cursorOn, type Choices, type Query, type QuerySite } from '../model/query';
import type { Cursor, Span } from '../model/source';
import { calleeName, descendants, nodeAt, offsetOf } from '../workspace/syntax';
import type { Project } from './project';

export interface QueryReader {
  queryAt(cursor: Cursor, choices?: Choices): Promise<Query>;
  pathOf(file: string): string;
}

interface IndexedCall {
  readonly families: readonly Omit<Family, 'indirection'>[];
  /** Whether it sends the same whoever calls its function. */
  readonly isSettled: boolean;
  /** Otherwise, the name of that function. */
  readonly helper?: string;
}

/** Stands for the entities among the files that a memo has read. */
const APPLICATIONS = '\0applications';
/** How long one step of indexing may keep other questions waiting. */
const STEP_MS = 150;
const MAX_CALLER_DEPTH = 3;
/** For one name of a helper. */
const MAX_CALLERS = 100;
/** The part of the progress bar that the calls of helpers take. */
const CALLERS_SHARE = 0.2;

/** What each call of a project can send. After an edit, only the calls that read that file are evaluated again. */
export class QueryIndex {
  private revision = -1;
  private sessionOpeners: readonly unknown[] = [];
  private work: AsyncGenerator<number, void> | undefined;
  private families: Family[] = [];

  constructor(
    private readonly project: Project,
    private readonly reader: QueryReader,
  ) {}

  /** Indexes for a moment, and gives the share that is done. */
  async advance(): Promise<number> {
    const { project } = this;
    if (this.revision !== project.workspace.revision) {
      const openers = project.applications().map(({ openSession }) => openSession);
      if (!isSameList(openers, this.sessionOpeners)) project.workspace.memos.forget([APPLICATIONS]);
      [this.revision, this.sessionOpeners] = [project.workspace.revision, openers];
      this.work = this.indexAll();
    }
    for (const end = performance.now() + STEP_MS; ;) {
      const { done, value } = (await this.work?.next()) ?? { done: true };
      if (done) return 1;
      if (performance.now() > end) return value;
    }
  }

  async find(statements: readonly string[]): Promise<Sender[][]> {
    while ((await this.advance()) < 1);
    const found: Sender[][] = [];
    for (const sql of statements) found.push(await findSenders(sql, this.families));
    return found;
  }

  private async *indexAll(): AsyncGenerator<number, void> {
    const { project, reader } = this;
    const calls = new Map<string, IndexedCall & { indirection: number }>();
    const add = async (site: QuerySite, indirection: number): Promise<boolean> => {
      const key = keyOf(site.span);
      const call = calls.get(key) ?? {
        ...(await this.kept(key, site.span.file, () => this.indexCall(site, indirection))),
        indirection,
      };
      calls.set(key, call);
      return call.families.length > 0;
    };

    const files = project.filesWithQueries();
    const relays: ReturnType<FileQueries['relays']> = [];
    for (const [done, file] of files.entries()) {
      const found = await this.kept(`senders in ${file}`, file, () =>
        project.queriesIn(file).map((queries) => ({
          sites: queries.sites(reader.pathOf(file)),
          relays: queries.relays(reader.pathOf(file)),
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
    const isSettled = (span: Span): boolean => calls.get(keyOf(span))?.isSettled ?? false;
    for (const { site, through } of relays) {
      if (!through.every(isSettled)) await add(site, 1);
      yield 1 - CALLERS_SHARE;
    }

    const callerCounts = new Map<string | undefined, number>([[undefined, 0]]);
    for (let depth = 1; depth <= MAX_CALLER_DEPTH; depth++) {
      for (const { helper } of [...calls.values()]) {
        if (callerCounts.has(helper)) continue;
        let count = 0;
        for (const site of await this.callsOf(helper as string)) {
          count += Number(await add(site, depth));
          yield 1 - CALLERS_SHARE / 2 ** depth;
        }
        callerCounts.set(helper, count);
      }
    }
    this.families = [...calls.values()].flatMap(({ families, helper, indirection }) => {
      // A helper that several callers share says less about a statement than its caller does.
      const isShared = (callerCounts.get(helper) ?? 0) > 1;
      return families.map((family) => ({
        ...family,
        indirection: indirection + (isShared ? MAX_CALLER_DEPTH + 1 : 0),
      }));
    });
  }

  private async indexCall(site: QuerySite, indirection: number): Promise<IndexedCall> {
    const evaluate = (choices: Choices): Promise<Query> =>
      this.reader.queryAt(cursorOn(site), choices);
    const query = await evaluate({});
    // A call of a helper is found by name alone, and the cursor on it may lead to a query beside it.
    if (indirection && query.site?.key !== site.key) return { families: [], isSettled: false };
    const source = this.project.workspace.syntax(site.span.file);
    const node = source && nodeAt(source, offsetOf(source, cursorOn(site)));
    return {
      families: familiesOf({ site, evaluate }, await exploreBranches(query, evaluate)),
      isSettled: !query.dependsOnCaller,
      helper: node && query.dependsOnCaller ? functionNameAround(node) : undefined,
    };
  }

  private async callsOf(name: string): Promise<QuerySite[]> {
    const { project, reader } = this;
    const sites: QuerySite[] = [];
    for (const file of project.filesMatching(new RegExp(`\\b${escapeRegExp(name)}\\s*[(<]`))) {
      if (sites.length >= MAX_CALLERS) break;
      const inFile = await this.kept(`calls of ${name} in ${file}`, file, () => {
        const source = project.workspace.syntax(file);
        return (source ? descendants(source, isInvocation) : [])
          .filter((call) => ts.isCallExpression(call) && calleeName(call)?.text === name)
          .map((call) => siteOf(call, reader.pathOf(file)));
      });
      sites.push(...inFile);
    }
    return sites;
  }

  private kept<Result>(
    key: string,
    file: string,
    compute: () => Result | Promise<Result>,
  ): Promise<Result> {
    const { memos } = this.project.workspace;
    return memos.getInTime(key, async () => {
      memos.read(file);
      memos.read(APPLICATIONS);
      return compute();
    });
  }
}

function keyOf({ file, start, end }: Span): string {
  return `sent by ${file} ${start.line}:${start.column}-${end.line}:${end.column}`;
}
