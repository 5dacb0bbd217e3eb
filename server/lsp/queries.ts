import { choicesKey, type QuerySubject, type ServerConfiguration } from '../model/protocol';
import { cursorOn, type Query, type QuerySite } from '../model/query';
import { messageOf } from '../model/wording';
import type { FormattedQuery } from './snapshot';
import type { AnalysisWorker } from './worker/analysis-worker';

/** Evaluates queries with the choices that the user made for them. */
export class Queries {
  constructor(
    private readonly worker: AnalysisWorker,
    private readonly choices: () => ServerConfiguration['choices'],
  ) {}

  async of(subject: QuerySubject): Promise<Query> {
    switch (subject.kind) {
      case 'sql': {
        const choices = this.choices()[choicesKey(subject)];
        return this.worker.call('queryFromSql', subject.sql, subject.file, choices);
      }
      case 'site': {
        const sites = await this.worker.call('querySites', subject.site.span.file);
        return this.at(sites.find(({ key }) => key === subject.site.key) ?? subject.site);
      }
      case 'cursor': {
        const query = await this.worker.call('queryAt', subject.cursor);
        const choices =
          query.site && this.choices()[choicesKey({ kind: 'site', site: query.site })];
        return choices ? this.worker.call('queryAt', subject.cursor, choices) : query;
      }
    }
  }

  /** For work on many queries, where one that fails must not hide the rest. */
  atOrWhyNot(site: QuerySite): Promise<Query> {
    const nothing = { statements: [], settings: [], switches: [], inputs: [], notes: [] };
    return this.at(site).catch((error) => ({
      ...nothing,
      site,
      complete: false,
      problems: [{ message: messageOf(error) }],
    }));
  }

  private at(site: QuerySite): Promise<Query> {
    return this.worker.call(
      'queryAt',
      cursorOn(site),
      this.choices()[choicesKey({ kind: 'site', site })],
    );
  }

  /** Formatting is slow, so `earlier` is reused where its SQL is the same. */
  async format(query: Query, earlier?: FormattedQuery): Promise<FormattedQuery> {
    const texts = query.statements.map(({ sql }) => sql);
    const isSameSql =
      earlier?.formatted.length === texts.length &&
      earlier.query.statements.every(({ sql }, position) => sql === texts[position]);
    const formatted = isSameSql ? earlier.formatted : await this.worker.call('formatSql', texts);
    return { query, formatted };
  }
}
