import { isSameList } from '../../adapter/classes/same-list';
import { changesTo, exploreBranches } from '../../locate/branches';
import { familiesOf, type Family } from '../../locate/family';
import { findSenders } from '../../locate/find-senders';
import { topicOf, topicsOf } from '../../locate/topics';
import type { Sender } from '../../model/load';
import { APPLICATIONS, type Call, findCalls, kept, type QueryReader } from './find-calls';

interface Entry {
  readonly call: Call;
  readonly distance: number;
  readonly topics: ReadonlySet<string>;
  families: readonly Family[];
  isExplored: boolean;
}

/** How long one step may keep other questions waiting. */
const STEP_MS = 150;
/** The processor time for branches that nobody has asked about. It is enough for all but large projects. */
const EAGER_MS = 15_000;
/** The parts of the progress at which the calls are found, and the eager branches are done. */
const [FOUND, EAGER] = [0.7, 0.9];

/** What each call of a project can send. After an edit, only the calls that read that file are evaluated again. */
export class QueryIndex {
  private revision = -1;
  private sessionOpeners: readonly unknown[] = [];
  private indexing: AsyncGenerator<number, void> | undefined;
  private entries: Entry[] = [];

  constructor(private readonly reader: QueryReader) {}

  /** Works for a moment on what statements of these topics need, and gives the share that is done. */
  async advance(topics: readonly string[]): Promise<number> {
    this.followEdits();
    const end = performance.now() + STEP_MS;
    try {
      for (const work of [this.indexing, this.exploreAbout(topics)]) {
        for (let step = await work?.next(); step && !step.done; step = await work?.next()) {
          if (performance.now() > end) return step.value;
        }
      }
      return 1;
    } catch (error) {
      // A generator that has thrown would pass for a finished one.
      this.revision = -1;
      throw error;
    }
  }

  async find(statements: readonly string[]): Promise<Sender[][]> {
    const topics = statements.flatMap((sql) => topicOf(sql) ?? []);
    while ((await this.advance(topics)) < 1);
    const found: Sender[][] = [];
    for (const sql of statements) found.push(await findSenders(sql, this.entries));
    return found;
  }

  private followEdits(): void {
    const { project } = this.reader;
    if (this.revision === project.workspace.revision) return;
    // An application that has not changed keeps its members, though migrations wrap it anew.
    const openers = project.applications().map(({ openSession }) => openSession);
    if (!isSameList(openers, this.sessionOpeners)) project.workspace.memos.forget([APPLICATIONS]);
    [this.revision, this.sessionOpeners] = [project.workspace.revision, openers];
    this.indexing = this.index();
  }

  private async *index(): AsyncGenerator<number, void> {
    const finding = findCalls(this.reader);
    let step = await finding.next();
    for (; !step.done; step = await finding.next()) yield FOUND * step.value;
    this.entries = [...step.value].map(([call, distance]) => ({
      call,
      distance,
      topics: topicsOf(call.families),
      families: call.families,
      isExplored: changesTo(call.query).length === 0,
    }));

    // A write's branches cost most, and are the least likely to be asked for.
    const writes = ({ call }: Entry): number =>
      Number(call.query.statements.some(({ purpose }) => purpose === 'write'));
    let spent = 0;
    for (const entry of this.entries.toSorted((left, right) => writes(left) - writes(right))) {
      if (!entry.isExplored) spent += await this.explore(entry);
      if (spent >= EAGER_MS) return;
      yield FOUND + ((EAGER - FOUND) * spent) / EAGER_MS;
    }
  }

  private async *exploreAbout(topics: readonly string[]): AsyncGenerator<number, void> {
    const about = this.entries.filter((entry) => topics.some((topic) => entry.topics.has(topic)));
    for (const [done, entry] of about.entries()) {
      if (entry.isExplored) continue;
      await this.explore(entry);
      yield EAGER + ((1 - EAGER) * done) / about.length;
    }
  }

  /** Gives the processor time that it took at first, so that the same calls are explored after an edit. */
  private async explore(entry: Entry): Promise<number> {
    const { project } = this.reader;
    const { call } = entry;
    const { families, took } = await kept(
      project,
      `branches ${call.key}`,
      call.site.span.file,
      async () => {
        // What the first evaluation has read counts for this memo too.
        project.workspace.memos.get(call.key, () => call);
        const start = process.cpuUsage();
        const branches = await exploreBranches(call.query, call.evaluate);
        return { families: familiesOf(call, branches), took: process.cpuUsage(start).user / 1000 };
      },
    );
    Object.assign(entry, { families, isExplored: true });
    return took;
  }
}
