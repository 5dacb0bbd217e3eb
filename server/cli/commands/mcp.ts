import { Command } from 'commander';
import { withInspector } from '../database';
import { existingFolder } from '../folders';
import {
  addOfflineOptions,
  addProjectOptions,
  databaseOption,
  type DatabaseOptions,
  type ProjectOptions,
} from '../options';
import { analysisOptions } from '../project';

export function mcpCommand(): Command {
  const command = new Command('mcp')
    .description('serve coding agents over the Model Context Protocol, on stdio')
    .argument('[DIR]', "the project's folder", '.')
    .optionsGroup('Planning:')
    .addOption(databaseOption('the Postgres server (default: the embedded sandbox)'));
  return addProjectOptions(addOfflineOptions(command)).action(serve);
}

async function serve(folder: string, options: ProjectOptions & DatabaseOptions): Promise<void> {
  const root = existingFolder(folder);
  const { createAnalysis } = await import('../lazy/analysis');
  const { serveMcp } = await import('../lazy/mcp');
  // A TEMP copy is a write, which no agent may cause.
  await withInspector({ ...options, root, tempCopies: false }, ({ inspector, target, control }) =>
    serveMcp({
      root,
      inspector,
      target,
      signal: control.signal,
      open: (disk) => createAnalysis(analysisOptions(root, options), disk),
    }),
  );
}
