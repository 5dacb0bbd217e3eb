import { Command } from 'commander';
import type { Analysis } from '../../model/analysis';
import type { Query } from '../../model/query';
import type { Schema } from '../../model/schema';
import { withInspector } from '../database';
import { existingFolder } from '../folders';
import { reviewJson } from '../json/review';
import {
  addPlanningOptions,
  addProjectOptions,
  appOption,
  type DatabaseOptions,
  formatOption,
  type ProjectOptions,
} from '../options';
import { openProject, pickApp } from '../project';
import { printJson, printLines, showProgress } from '../terminal';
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
  const queries = await queriesOf(schema, analysis);
  const review = await withInspector({ ...options, root }, ({ inspector, target, control }) =>
    inspector.review({ queries, target, schema }, control),
  );

  if (options.format === 'json') printJson(reviewJson(review));
  else printLines(reviewText(review));
}

/** A query whose application is not known is kept, so that the review lists it as skipped. */
async function queriesOf(schema: Schema, analysis: Analysis): Promise<Query[]> {
  const sites = await analysis.querySites();
  const queries: Query[] = [];
  for (const [done, site] of sites.entries()) {
    showProgress(`Working out ${site.title}`, done / sites.length);
    const query = await analysis.queryAt({ file: site.span.file, ...site.span.start });
    if ((query.schemaId ?? schema.id) === schema.id) queries.push({ site, ...query });
  }
  return queries;
}
