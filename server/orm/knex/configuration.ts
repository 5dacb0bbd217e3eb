import type { ProjectSettings } from '../../model/analysis';
import type { Problem } from '../../model/source';
import { isInside } from '../../workspace/paths';
import { spanBetween } from '../../workspace/syntax';
import type { Workspace } from '../../workspace/workspace';
import type { Naming } from './library';

export interface Configuration {
  readonly dialect: string;
  readonly naming: Naming;
  /** Says how identifiers are taken to be mapped, where the project maps them. */
  readonly note?: Problem;
}

const CLIENT =
  /\bclient:\s*['"](pg|postgres(?:ql)?|pgnative|mysql|mariadb|(?:better-)?sqlite|mssql|oracle|cockroachdb|redshift)\w*['"]/g;
const MAPPER = /\b(knexSnakeCaseMappers|knexStringcase)\(|\bwrapIdentifier\b/g;

/** What the options given to `knex()` under `root` mean for the SQL. An injected instance does not lead to them. */
export function readConfiguration(
  workspace: Workspace,
  root: string,
  { namingStrategy }: ProjectSettings,
): Configuration {
  const files = workspace
    .filesMatching(/client:/, /knexS/, /wrapIdentifier/)
    .filter((file) => isInside(root, file) && !workspace.listing.isTest(file));
  const matchesOf = (pattern: RegExp): { file: string; match: RegExpExecArray }[] =>
    files.flatMap((file) =>
      [...(workspace.store.text(file) ?? '').matchAll(pattern)].map((match) => ({ file, match })),
    );
  const clients = matchesOf(CLIENT).map(({ match }) => match[1] ?? '');
  const [other = 'postgres'] = clients.some((client) => /^(?:pg|postgres)/.test(client))
    ? []
    : clients;
  const dialect = other.replace('better-', '');

  const [mapper] = namingStrategy ? [] : matchesOf(MAPPER);
  const source = mapper && workspace.store.syntax(mapper.file);
  if (!source) return { dialect, naming: namingStrategy ?? 'default' };
  const { 0: text, 1: helper, index } = mapper.match;
  const message = helper
    ? `Assuming that ${helper}() turns identifiers into snake case.`
    : 'wrapIdentifier is not applied. If it gives snake case, set the naming strategy to "snake".';
  const span = spanBetween(source, index, index + text.length);
  return {
    dialect,
    naming: helper ? 'snake' : 'default',
    note: { message, span, kind: 'assumption' },
  };
}
