import { Command, Option } from 'commander';
import type { Finding } from '../../model/finding';
import type { Graph } from '../../model/schema';
import { messageOf } from '../../model/wording';
import { Git } from '../../workspace/git';
import { findingsBeyond, readBaseline, writeBaseline } from '../baseline';
import { withInspector } from '../database';
import { ExitCode, ExitError } from '../exit';
import { existingFolder } from '../folders';
import { findingJson } from '../json/finding';
import { problemJson } from '../json/problem';
import { sarifLog } from '../json/sarif';
import {
  addProjectOptions,
  appOption,
  databaseOption,
  formatOption,
  type DatabaseOptions,
  type ProjectOptions,
} from '../options';
import { openProject, pickApp } from '../project';
import { addRuleOptions, fails, knownRules, type RuleOptions } from '../rule-options';
import { printAside, printJson, printLines } from '../terminal';
import { findingsText } from '../text/findings';
import { nothingFoundText } from '../text/schema';

interface CheckOptions extends ProjectOptions, DatabaseOptions, RuleOptions {
  readonly format: 'text' | 'json' | 'sarif';
  readonly app?: string;
  readonly baseline?: string;
  readonly writeBaseline?: string;
  readonly since?: string;
}

export function checkCommand(): Command {
  const command = new Command('check')
    .description('find well-known ORM mistakes')
    .argument('[DIR]', "the project's folder", '.')
    .addOption(formatOption('sarif'));
  addRuleOptions(command)
    .option('--baseline <FILE>', 'report only the findings that this file does not list')
    .addOption(
      new Option('--write-baseline <FILE>', "list today's findings in a file").conflicts(
        'baseline',
      ),
    )
    .option('--since <REVISION>', 'judge the migrations that this git revision does not have')
    .addOption(databaseOption('also report drift from this Postgres server'))
    .addOption(appOption('with --db: the application that the server belongs to'));
  return addProjectOptions(command).action(check);
}

async function check(folder: string, options: CheckOptions): Promise<void> {
  const root = existingFolder(folder);
  const { inSourceOrder } = await import('../lazy/analysis');
  const rules = await knownRules(options);
  if (options.app !== undefined && options.db === undefined) {
    throw new ExitError('--app goes with --db. The rules look at every application.');
  }

  let baseline = options.baseline === undefined ? undefined : await readBaseline(options.baseline);
  const since = options.since === undefined ? undefined : commitOf(options.since, root);
  const analysis = await openProject(root, { ...options, rules: options.rule, since });
  const graph = await analysis.graph();
  if (!graph.schemas.length) printAside(nothingFoundText(graph));
  const drift = options.db === undefined ? [] : await findDrift(root, graph, options);
  const all = inSourceOrder([...(await analysis.findings()), ...drift]);
  if (options.writeBaseline !== undefined)
    baseline = await writeBaseline(options.writeBaseline, all, root);
  const findings = baseline ? await findingsBeyond(baseline, all, root) : all;
  const baselined = baseline && all.length - findings.length;

  if (fails(findings, options)) {
    process.exitCode = ExitCode.Problems;
  }

  if (options.format === 'text') printLines(findingsText(findings, graph.problems, baselined));
  else if (options.format === 'sarif') printJson(sarifLog(findings, graph.problems, rules));
  else
    printJson({
      findings: findings.map(findingJson),
      problems: graph.problems.map(problemJson),
      baselined,
    });
}

async function findDrift(root: string, graph: Graph, options: CheckOptions): Promise<Finding[]> {
  const { driftFindings, FileStore, readSettings } = await import('../lazy/analysis');
  const schema = pickApp(graph, options.app);
  const drift = await withInspector(options, ({ inspector, target, control }) =>
    inspector.drift(schema, target, control),
  );
  const store = new FileStore();
  const { rules } = readSettings(store, [root], { rules: options.rule }).settings;
  return driftFindings(drift, schema, { rules, syntaxOf: (file) => store.syntax(file) });
}

function commitOf(revision: string, root: string): string {
  try {
    return new Git(root, [root]).commitOf(revision);
  } catch (error) {
    throw new ExitError(`--since ${revision} names no commit: ${messageOf(error)}.`);
  }
}
