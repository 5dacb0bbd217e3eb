import { LIBRARIES } from '../../orm/libraries';
import type { ModuleTarget } from '../../workspace/module-resolver';
import type { Redirects } from '../../workspace/names';
import type { Workspace } from '../../workspace/workspace';
import { LODASH, withinLodash } from './lodash';
import { NEST } from './nest';
import { presetFile, type Preset } from './preset';

/** Those of packages that go with any library. */
const COMMON_PRESETS = [NEST, LODASH];

/** What one library says of the packages around it. */
export interface LibraryPackages {
  readonly presets?: readonly Preset[];
  /** The library's own package, where an import means a copy of it. */
  originalOf?(workspace: Workspace, target: ModuleTarget, importer: string): string | undefined;
}

/** Makes every copy of a library the one package, and puts the presets in place. */
export function createRedirects(
  workspace: Workspace,
  libraries: readonly LibraryPackages[] = [],
): Redirects {
  const presets = [...COMMON_PRESETS, ...libraries.flatMap((library) => library.presets ?? [])];
  for (const preset of presets) workspace.store.setBuffer(presetFile(preset), preset.source);

  return {
    module(target, importer) {
      for (const library of libraries) {
        const name = library.originalOf?.(workspace, target, importer);
        if (name) return { kind: 'package', name };
      }
      return target.kind === 'package' ? withinLodash(target) : target;
    },
    isLibrary: (name) => LIBRARIES.some(({ id }) => name.includes(id)),
    standInForPackage(name) {
      const preset = presets.find(({ packages }) => packages.test(name));
      return preset && presetFile(preset);
    },
    standInForDeclaration(file, name) {
      const preset = presets.find(({ overrides }) => overrides?.includes(name));
      return preset?.packages.test(workspace.packages.owning(file)?.name ?? '')
        ? presetFile(preset)
        : undefined;
    },
  };
}
