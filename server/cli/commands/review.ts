import { Command, Option } from 'commander';
import { locate } from '../../locate/locate';
import { cursorOn, type Query, type QuerySite } from '../../model/query';
import { QueryStream } from '../../model/query-stream';
import { siteLoadsOf } from '../../model/site-load';
import { weighReview } from '../../model/weigh-review';
import { rejectUnknownTables, withInspector } from '../database';
import { existingFolder } from '../folders';
import { reviewJson } from '../json/review';
import { readLoad } from '../load';
import {
  addPlanningOptions,
  addProjectOptions,
  appOption,
  formatOption,
  type DatabaseOptions,
  type ProjectOptions,
} from '../options';
import { openProject, pickApp } from '../project';
import { printJson, printLines } from '../terminal';
import { reviewText } from '../text/review';

interface ReviewOptions extends ProjectOptions, DatabaseOptions {
  readonly format: 'text' | 'json';
  readonly app?: string;
  readonly log?: string;
  /** False after `--no-load`. */
  readonly load: boolean;
}

const NO_LOAD_MATCHED =
  'No statement of the log matches a call exactly, so the ranking is by cost.';

export function reviewCommand(): Command {
  const command = new Command('review')
    .description('explain every query, rank them by cost and propose one set of indexes')
    .argument('[DIR]', "the project's folder", '.')
    .addOption(
      new Option('--log <FILE>', 'weigh the queries by their load in this log').conflicts('load'),
    )
    .option('--no-load', "rank by cost alone, though a server's or snapshot's load is known")
    .addOption(formatOption())
    .addOption(appOption());
  return addProjectOptions(addPlanningOptions(command)).action(reviewProject);
}

async function reviewProject(folder: string, options: ReviewOptions): Promise<void> {
  const root = existingFolder(folder);
  const logged = options.log === undefined ? undefined : await readLoad({ ...options, root });
  const analysis = await openProject(root, options);
  const schema = pickApp(await analysis.graph(), options.app);
  const queryOf = (site: QuerySite): Promise<Query> => analysis.queryAt(cursorOn(site));
  const queries = new QueryStream({ ...analysis, queryOf }, schema.id);
  const review = await withInspector(
    { ...options, root },
    async ({ inspector, target, control }) => {
      // Before the plans, which pg_stat_statements counts too. Most servers and snapshots have no load to give.
      const load =
        logged ??
        (options.load
          ? await inspector.readLoad(target, control).catch(() => undefined)
          : undefined);
      const { notes = [], ...byCost } = await inspector.review(
        { queries, target, schema },
        control,
      );
      const loads = siteLoadsOf(await locate(load?.statements ?? [], analysis, control));
      const unused = logged && !Object.keys(loads).length ? [NO_LOAD_MATCHED] : [];
      return weighReview(
        { ...byCost, notes: [...notes, ...(load?.notes ?? []), ...unused] },
        loads,
      );
    },
  );
  rejectUnknownTables(options, review.source);

  if (options.format === 'json') printJson(reviewJson(review));
  else printLines(reviewText(review));
}
