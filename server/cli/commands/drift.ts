import { Command } from 'commander';
import { snapshotAndRows, withInspector } from '../database';
import { ExitCode, ExitError } from '../exit';
import { existingFolder } from '../folders';
import { locationJson, problemJson } from '../json/problem';
import {
  addProjectOptions,
  appOption,
  databaseOption,
  type DatabaseOptions,
  formatOption,
  type ProjectOptions,
  snapshotOption,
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
    .addOption(databaseOption('the Postgres server'))
    .addOption(snapshotOption("a server's snapshot, in its place"))
    .addOption(formatOption())
    .addOption(appOption());
  return addProjectOptions(command).action(showDrift);
}

async function showDrift(folder: string, options: DriftOptions): Promise<void> {
  const root = existingFolder(folder);
  if (options.db === undefined && !(await snapshotAndRows({ ...options, root })).snapshot) {
    throw new ExitError("Give the required option '--db <URL>', or '--snapshot <FILE>'.");
  }
  const analysis = await openProject(root, options);
  const graph = await analysis.graph();
  const schema = pickApp(graph, options.app);
  const drift = await withInspector({ ...options, root }, ({ inspector, target, control }) =>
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
