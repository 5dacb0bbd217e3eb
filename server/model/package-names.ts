const IMPORT = /\b(?:from|import|require)\s*\(?\s*['"]([^'"\n]+)['"]/g;
const DEPENDENCY_KINDS = [
  'dependencies',
  'devDependencies',
  'peerDependencies',
  'optionalDependencies',
];

/** What a source file seems to import, told without parsing it. */
export function importedPackages(source: string): string[] {
  return [...source.matchAll(IMPORT)].map(([, name = '']) => name);
}

/** A package's own name, and those of its dependencies. */
export function namedPackages(manifest: Readonly<Record<string, unknown>>): string[] {
  const dependencies = DEPENDENCY_KINDS.flatMap((kind) => Object.entries(manifest[kind] ?? {}));
  // A version such as `npm:name@3` installs the package under another name.
  return [manifest.name, ...dependencies.flat()].map((name) => String(name).replace(/^npm:/, ''));
}
