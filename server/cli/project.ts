import type { Analysis, AnalysisOptions, ProjectSettings } from '../model/analysis';
import type { Graph, Schema } from '../model/schema';
import { ExitError } from './exit';
import type { ProjectOptions } from './options';
import { printAside, showProgress } from './terminal';
import { shortPath } from './text/layout';
import { nothingFoundText } from './text/schema';

type Options = ProjectOptions & Pick<ProjectSettings, 'rules'> & Pick<AnalysisOptions, 'since'>;

export async function openProject(root: string, options: Options): Promise<Analysis> {
  showProgress(`Reading ${shortPath(root)}`);
  const { createAnalysis } = await import('./lazy/analysis');
  return createAnalysis(analysisOptions(root, options));
}

export function analysisOptions(root: string, options: Options): AnalysisOptions {
  const {
    env,
    exclude,
    namingStrategy,
    schema,
    entityPrefix,
    versionOf: versions,
    rules,
  } = options;
  const given = Object.entries({
    env,
    exclude,
    namingStrategy,
    schema,
    entityPrefix,
    versions,
    rules,
  });
  return {
    roots: [root],
    since: options.since,
    trusted: options.trust ?? false,
    // A flag that was not given must not hide the same key of orm-lens.json.
    settings: Object.fromEntries(given.filter(([, value]) => value !== undefined)),
  };
}

/** The application that `--app` names, or all of them. */
export function pickApps(graph: Graph, app: string | undefined): readonly Schema[] {
  if (app === undefined) return graph.schemas;
  const byId = graph.schemas.filter(({ id }) => id === app);
  const matches = byId.length ? byId : graph.schemas.filter(({ name }) => name === app);
  if (matches.length === 1) return matches;
  if (!graph.schemas.length) throw new ExitError(nothingFoundText(graph));
  const fault = matches.length ? 'Several applications are' : 'No application is';
  const choices = graph.schemas.map(({ name, id }) => `\n  ${name} (id: ${id})`).join('');
  throw new ExitError(`${fault} named ${app}. Give --app one of these names or ids:${choices}`);
}

/** A database belongs to one application: the one that `--app` names, else the largest. */
export function pickApp(graph: Graph, app: string | undefined): Schema {
  const [largest, ...others] = pickApps(graph, app);
  if (!largest) throw new ExitError(nothingFoundText(graph));
  if (others.length) {
    const names = others.map(({ name }) => name).join(', ');
    printAside(`Using ${largest.name}, the largest application. --app picks another: ${names}.`);
  }
  return largest;
}
