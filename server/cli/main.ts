import { Command, CommanderError } from 'commander';
import { description, version } from '../../package.json';
import { messageOf } from '../model/wording';
import { checkCommand } from './commands/check';
import { diffCommand } from './commands/diff';
import { driftCommand } from './commands/drift';
import { explainCommand } from './commands/explain';
import { mcpCommand } from './commands/mcp';
import { locateCommand } from './commands/locate';
import { reviewCommand } from './commands/review';
import { schemaCommand } from './commands/schema';
import { snapshotCommand } from './commands/snapshot';
import { sqlCommand } from './commands/sql';
import { ExitCode, ExitError } from './exit';
import { flush, printError } from './terminal';

const EXAMPLES = `
A POSITION is FILE:LINE[:COLUMN], anywhere in a query.

Examples:
  orm-lens schema --format mermaid
  orm-lens sql src/words.ts:42
  orm-lens explain src/words.ts:42 --db postgres://localhost/dictionary --analyze
  orm-lens locate --log postgresql.log.gz
  orm-lens check --format sarif`;

async function main(): Promise<void> {
  const program = new Command('orm-lens')
    .description(description)
    .version(version)
    .addHelpText('after', EXAMPLES)
    .showHelpAfterError('Add --help to see the usage.')
    .exitOverride();
  const commands = [
    schemaCommand(),
    sqlCommand(),
    explainCommand(),
    checkCommand(),
    driftCommand(),
    reviewCommand(),
    diffCommand(),
    mcpCommand(),
    locateCommand(),
    snapshotCommand(),
  ];
  for (const command of commands) program.addCommand(command.copyInheritedSettings(program));

  try {
    await program.parseAsync();
  } catch (error) {
    process.exitCode = report(error);
  }
  // Exiting at once spares the wait for workers and for the collection of a large heap.
  await flush();
  process.exit();
}

function report(error: unknown): ExitCode {
  // Commander has printed its own message, or the help or version that was asked for.
  if (error instanceof CommanderError) return error.exitCode ? ExitCode.CannotRun : ExitCode.Done;
  printError(messageOf(error));
  if (error instanceof ExitError) return error.exitCode;
  if (process.env.ORM_LENS_DEBUG) console.error(error);
  return ExitCode.CannotRun;
}

void main();
