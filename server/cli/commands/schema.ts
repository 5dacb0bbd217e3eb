import { Command } from 'commander';
import { toDbml } from '../../formats/dbml';
import { schemaToDdl } from '../../formats/ddl';
import { toMermaid } from '../../formats/mermaid';
import type { Graph, Schema } from '../../model/schema';
import { existingFolder } from '../folders';
import { schemaJson } from '../json/schema';
import { mergeSchemas } from '../merge-schemas';
import { addProjectOptions, appOption, formatOption, type ProjectOptions } from '../options';
import { openProject, pickApps } from '../project';
import { printAside, printJson, printLines, printVerbatim } from '../terminal';
import { problemText } from '../text/problems';
import { nothingFoundText, schemaText } from '../text/schema';

const EXPORTS = { sql: schemaToDdl, mermaid: toMermaid, dbml: toDbml };

interface SchemaOptions extends ProjectOptions {
  readonly format: 'text' | 'json' | keyof typeof EXPORTS;
  readonly app?: string;
}

export function schemaCommand(): Command {
  const command = new Command('schema')
    .description('show the tables that the entities map')
    .argument('[DIR]', "the project's folder", '.')
    .addOption(formatOption(...Object.keys(EXPORTS)))
    .addOption(appOption());
  return addProjectOptions(command).action(showSchema);
}

async function showSchema(folder: string, options: SchemaOptions): Promise<void> {
  const analysis = await openProject(existingFolder(folder), options);
  const whole = await analysis.graph();
  const graph = { ...whole, schemas: pickApps(whole, options.app) };

  if (options.format === 'json') printJson(schemaJson(graph));
  else if (options.format === 'text') printLines(schemaText(graph));
  else printExport(graph, EXPORTS[options.format]);
}

function printExport(graph: Graph, write: (schema: Schema) => string): void {
  for (const problem of graph.problems) printAside(problemText(problem));
  const [largest, ...others] = graph.schemas;
  if (!largest) return printAside(nothingFoundText(graph));

  const { schema, leftOut } = mergeSchemas(largest, others);
  for (const { table, apps } of leftOut) {
    printAside(
      `The table ${table.id} of ${apps[0]?.name} is left out: another application has one of ` +
        'that name. Pick one with --app.',
    );
  }
  printVerbatim(write(schema));
}
