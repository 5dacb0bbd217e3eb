import { Command } from 'commander';
import { withInspector } from '../database';
import { ExitCode } from '../exit';
import { existingFolder } from '../folders';
import { locationJson, problemJson } from '../json/problem';
import {
  addProjectOptions,
  appOption,
  databaseOption,
  type DatabaseOptions,
  formatOption,
  type ProjectOptions,
} from '../options';
import { openProject, pickApp } from '../project';
import { printJson, printLines } from '../terminal';
import { driftText } from '../text/drift';

interface DriftOptions extends ProjectOptions, DatabaseOptions {
  readonly format: 'text' | 'json';
  readonly app?: string;
}

export function driftCommand(): Command {
  const command = new Command('drift')
    .description("compare the entities with a server's tables")
    .argument('[DIR]', "the project's folder", '.')
    .addOption(databaseOption('the Postgres server').makeOptionMandatory())
    .addOption(formatOption())
    .addOption(appOption());
  return addProjectOptions(command).action(showDrift);
}

async function showDrift(folder: string, options: DriftOptions): Promise<void> {
  const analysis = await openProject(existingFolder(folder), options);
  const graph = await analysis.graph();
  const schema = pickApp(graph, options.app);
  const drift = await withInspector(options, ({ inspector, target, control }) =>
    inspector.drift(schema, target, control),
  );
  if (drift.length) process.exitCode = ExitCode.Problems;

  if (options.format === 'text') return printLines(driftText(drift, graph.problems));
  printJson({
    drift: drift.map(({ subject, side, table, message, span }) => ({
      subject,
      side,
      table,
      message,
      ...locationJson(span),
    })),
    problems: graph.problems.map(problemJson),
  });
}
