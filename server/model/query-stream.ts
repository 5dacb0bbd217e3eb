import type { Analysis } from './analysis';
import type { Query, QuerySite } from './query';
import type { Schema, Table } from './schema';
import { count } from './wording';

export interface QuerySource extends Pick<Analysis, 'graph' | 'queryFiles' | 'querySites'> {
  queryOf(site: QuerySite): Promise<Query>;
}

/** An application's queries, a file at a time. The next file is read while the last one's are in use. */
export class QueryStream implements AsyncIterable<Query> {
  /** The share of the files that has been handed out. */
  progress = 0;
  /** What was left out, in sentences. */
  readonly notes: string[] = [];
  private ofOthers = 0;
  private ownIds: readonly string[] = [];

  /** Without `only`, it gives the queries of all applications, and `schemaId` is the first that it meets. */
  constructor(
    private readonly source: QuerySource,
    private readonly only?: string,
    public schemaId = only,
  ) {}

  async *[Symbol.asyncIterator](): AsyncIterator<Query> {
    const { files, scripts } = await this.source.queryFiles();
    const { schemas } = await this.source.graph();
    const own = schemas.find(({ id }) => id === this.only);
    this.ownIds = schemas.filter((other) => own && isPartOf(other, own)).map(({ id }) => id);
    if (scripts.length > 0) this.notes.push(aboutScripts(scripts));
    let next = this.read(files[0]);
    for (const position of files.keys()) {
      const queries = await next;
      next = this.read(files[position + 1]);
      // Nobody awaits it if the reader stops here.
      next.catch(() => undefined);
      this.progress = position / files.length;
      yield* queries;
    }
    if (this.ofOthers > 0) {
      const others = count(this.ofOthers, 'query belongs', 'queries belong');
      this.notes.unshift(
        `${others} to other applications of the workspace. Review each by itself.`,
      );
    }
  }

  /** A query whose application is not known is kept, so that a review lists it as skipped. */
  private async read(file: string | undefined): Promise<Query[]> {
    const queries: Query[] = [];
    for (const site of file === undefined ? [] : await this.source.querySites(file)) {
      const query = await this.source.queryOf(site);
      this.schemaId ??= query.schemaId;
      const isOfAnother = this.only && query.schemaId && !this.ownIds.includes(query.schemaId);
      if (isOfAnother) this.ofOthers++;
      else queries.push({ site, ...query });
    }
    return queries;
  }
}

/** Two data sources on the same tables are two applications if they spell their SQL differently. */
function isPartOf(part: Schema, whole: Schema): boolean {
  const outlineOf = ({ id, columns }: Table): string =>
    [id, ...columns.filter((each) => !each.onlyInMigration).map(({ name }) => name)].join();
  const outlines = new Set(whole.tables.map(outlineOf));
  const mapped = part.tables.filter(({ onlyInMigration }) => !onlyInMigration);
  return (
    part.root === whole.root &&
    part.dialect === whole.dialect &&
    (part === whole ||
      (mapped.length > 0 && mapped.every((table) => outlines.has(outlineOf(table)))))
  );
}

function aboutScripts(paths: readonly string[]): string {
  const more = paths.length > 1 ? ` and ${count(paths.length - 1, 'other file')}` : '';
  return `Scripts and seeds run once, and are left out: ${paths[0]}${more}.`;
}
