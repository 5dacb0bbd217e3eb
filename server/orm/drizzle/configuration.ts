import { ts } from 'ts-morph';
import picomatch from 'picomatch';
import { BaseHost } from '../../adapter/base-host';
import { Evaluator } from '../../evaluator/evaluator';
import { ModuleValue } from '../../evaluator/syntax/modules';
import { hasHoles } from '../../evaluator/values/text';
import {
  NativeFunction,
  ObjectValue,
  type CallSite,
  type Found,
  type Value,
} from '../../evaluator/values/values';
import type { ConnectionOffer } from '../../model/connection';
import { folderOf, resolvePath } from '../../workspace/paths';
import type { Workspace } from '../../workspace/workspace';
import { offerOf } from './offer';

/** What a `drizzle.config.ts` tells drizzle-kit. */
export interface Configuration {
  readonly file: string;
  /** The folder that drizzle-kit is run in. */
  readonly root: string;
  readonly isPostgres: boolean;
  readonly casing: string | undefined;
  /** The files whose exports make the schema. */
  readonly schemaFiles: readonly string[];
  /** The folder of the migrations. */
  readonly out: string;
  readonly offer: ConnectionOffer | undefined;
}

export const CONFIGURES_KIT = /drizzle-kit['"]|\bdbCredentials\b/;

export function readConfigurations(
  workspace: Workspace,
  env: Readonly<Record<string, string>>,
): Configuration[] {
  return workspace.filesMatching(CONFIGURES_KIT).flatMap((file) => {
    const source = workspace.listing.isTest(file) ? undefined : workspace.syntax(file);
    const evaluator = new Evaluator({ names: workspace.names, host: new KitHost(env) });
    const read = source && evaluator.attempt(source, () => readFile(workspace, evaluator, source));
    return read && 'file' in read ? read : [];
  });
}

class KitHost extends BaseHost {
  override packageExport(packageName: string, name: string, site: CallSite): Found {
    return packageName === 'drizzle-kit' && name === 'defineConfig'
      ? { value: new NativeFunction(([options]) => options) }
      : super.packageExport(packageName, name, site);
  }
}

function readFile(
  { listing, packages }: Workspace,
  evaluator: Evaluator,
  source: ts.SourceFile,
): Configuration | undefined {
  const file = source.fileName;
  const node = source.statements.find(ts.isExportAssignment) ?? source;
  const options = evaluator.member(new ModuleValue({ kind: 'file', file }), 'default', node);
  if (!(options instanceof ObjectValue) || !options.members.has('schema')) return undefined;
  const option = (name: string): Value => evaluator.member(options, name, node);
  const textOf = (value: Value): string | undefined => {
    const picked = evaluator.assumptions.pick(value)?.value;
    return typeof picked === 'string' && !hasHoles(picked) ? picked : undefined;
  };

  const patterns = [option('schema')].flat().flatMap((each) => textOf(each) ?? []);
  const filesFrom = (root: string): string[] => {
    const globs = patterns.map((pattern) => resolvePath(root, pattern));
    const matches = picomatch(globs.flatMap((glob) => [glob, `${glob}/**`]));
    // The folders above may have brackets in their names, which a glob would misread.
    return listing.files().filter((each) => globs.includes(each) || matches(each));
  };
  // Paths start from where drizzle-kit is run, which need not be beside its configuration.
  const roots = [folderOf(file), packages.owning(file)?.folder, listing.rootOf(file)];
  const root = roots.find((each) => each && filesFrom(each).length) ?? folderOf(file);
  const dialect = textOf(option('dialect')) ?? textOf(option('driver')) ?? 'postgresql';
  const out = resolvePath(root, textOf(option('out')) ?? 'drizzle');
  const isPostgres = /^(?:postgresql|pg)/.test(dialect);
  return {
    file,
    root,
    isPostgres,
    casing: textOf(option('casing')),
    schemaFiles: filesFrom(root),
    out,
    offer: isPostgres ? offerOf(evaluator, option('dbCredentials'), node) : undefined,
  };
}
