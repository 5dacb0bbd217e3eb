import { Command } from 'commander';
import { cursorOn, type Query, type QuerySite } from '../../model/query';
import { QueryStream } from '../../model/query-stream';
import { withInspector } from '../database';
import { existingFolder } from '../folders';
import { reviewJson } from '../json/review';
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
}

export function reviewCommand(): Command {
  const command = new Command('review')
    .description('explain every query, rank them by cost and propose one set of indexes')
    .argument('[DIR]', "the project's folder", '.')
    .addOption(formatOption())
    .addOption(appOption());
  return addProjectOptions(addPlanningOptions(command)).action(reviewProject);
}

async function reviewProject(folder: string, options: ReviewOptions): Promise<void> {
  const root = existingFolder(folder);
  const analysis = await openProject(root, options);
  const schema = pickApp(await analysis.graph(), options.app);
  const queryOf = (site: QuerySite): Promise<Query> => analysis.queryAt(cursorOn(site));
  const queries = new QueryStream({ ...analysis, queryOf }, schema.id);
  const review = await withInspector({ ...options, root }, ({ inspector, target, control }) =>
    inspector.review({ queries, target, schema }, control),
  );

  if (options.format === 'json') printJson(reviewJson(review));
  else printLines(reviewText(review));
}
