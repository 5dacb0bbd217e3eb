import path from 'node:path';
import { ModuleValue } from '../../evaluator/syntax/modules';
import { STRING } from '../../evaluator/types/type';
import { hasHoles, HOLE } from '../../evaluator/values/text';
import type { Unknown } from '../../evaluator/values/unknown';
import {
  NativeFunction,
  ownMember,
  type CallSite,
  type Found,
  type Value,
} from '../../evaluator/values/values';
import { realPathOf } from '../../workspace/disk';
import { folderOf, isInside, resolvePath } from '../../workspace/paths';
import type { Workspace } from '../../workspace/workspace';

/** Only scripts are read, so that no secret can find its way into a schema. */
const SCRIPT = /\.(?:p(?:g|l)?)?sql$|\.ddl$/i;

/** The exports of `fs` by which a migration reads the project's own SQL scripts. */
export function fileSystemExport(workspace: Workspace, packageName: string, name: string): Found {
  if (!/^(?:fs|fs-extra)(?:\/promises)?$/.test(packageName)) return undefined;
  if (name === 'default' || name === 'promises')
    return { value: new ModuleValue({ kind: 'package', name: 'fs' }) };
  const read = /^readFile(?:Sync)?$/.test(name)
    ? readScript
    : /^readdir(?:Sync)?$/.test(name)
      ? listFolder
      : undefined;
  return (
    read && {
      value: new NativeFunction(([given], site) => {
        const file = locate(workspace, given, site);
        if (file !== undefined) return read(workspace, file, site);
        return site.evaluator.unknown(
          site.node,
          undefined,
          'its path is not known to lie in the project',
        );
      }),
    }
  );
}

function readScript(
  { memos, store }: Workspace,
  file: string,
  { evaluator, node }: CallSite,
): Value {
  const name = path.posix.basename(file);
  if (!SCRIPT.test(realPathOf(file) ?? file))
    return evaluator.unknown(node, STRING, `${name} is no SQL script`);
  memos.read(file);
  return store.text(file) ?? evaluator.unknown(node, STRING, `${name} is missing`);
}

function listFolder({ store }: Workspace, folder: string): Value {
  return store.disk
    .readFolder(folder)
    .map(({ name }) => name)
    .sort();
}

/** A relative path starts at the package, where migrations are run from. No link may lead out. */
function locate(
  { listing, packages }: Workspace,
  given: Value,
  { evaluator, node }: CallSite,
): string | undefined {
  const { fileName } = node.getSourceFile();
  const start = packages.owning(fileName)?.folder ?? listing.rootOf(fileName) ?? folderOf(fileName);
  const { holes, assumptions } = evaluator;
  const known = (value: Value): string =>
    holes.stringify(assumptions.pick(value, (unknown) => pathOf(unknown, start))?.value ?? value);
  const written = known(given).replace(HOLE, (_, index: string) => known(holes.at(index)?.unknown));
  if (hasHoles(written) || written.includes('\0')) return undefined;
  const file = resolvePath(start, written);
  const root = listing.rootOf(file);
  if (root === undefined) return undefined;
  const real = realPathOf(file);
  return real === undefined || isInside(realPathOf(root) ?? root, real) ? file : undefined;
}

/** The ways in which code asks where it is, or where it was started. */
function pathOf({ node }: Unknown, start: string): Found {
  const code = node?.getText().replace(/^(?:\w+\.)?fileURLToPath\(([^]*)\)$/, '$1') ?? '';
  const file = node?.getSourceFile().fileName ?? '';
  const relative = /^new URL\(\s*['"`]([^'"`$]*)['"`],\s*import\.meta\.url,?\s*\)$/.exec(code)?.[1];
  if (relative !== undefined) return { value: resolvePath(folderOf(file), relative) };
  const paths = {
    'process.cwd()': start,
    'import.meta.url': file,
    'import.meta.filename': file,
    'import.meta.dirname': folderOf(file),
  };
  return ownMember(paths, code);
}
