/* Runs in the sandbox's process. */
import { createHash } from 'node:crypto';
import type { MemoryFileSystem } from './reported-sizes';

// The global is typed only in TypeScript's DOM library.
declare const WebAssembly: {
  Module: (new (bytes: Uint8Array) => object) & {
    customSections(module: object, name: string): unknown[];
  };
};

const LIBRARY_FOLDER = '/pglite/lib/postgresql';

/**
 * SQL in the sandbox is a superuser's, and some of it comes from a snapshot or a migration. It has
 * no programs to run, and no files but those in memory. But it could write a library there and load
 * it, and a library may bring JavaScript along. So only those that PGlite came with are loaded.
 */
export function confine(postgres: object, files: MemoryFileSystem): void {
  // PGlite's own answer to `popen` is an exception, after which it hangs. A null pointer is an error.
  Object.assign(postgres, { handleExternalCmd: () => 0 });
  const shipped = files
    .readdir(LIBRARY_FOLDER)
    .filter((name) => name.endsWith('.so'))
    .map((name) => digest(files.readFile(`${LIBRARY_FOLDER}/${name}`)));
  const refuse = (): never => {
    throw new Error('only its own libraries may be loaded');
  };
  WebAssembly.Module = new Proxy(WebAssembly.Module, {
    construct(Module, [bytes]: [Uint8Array]) {
      const module = new Module(bytes);
      // Emscripten also compiles small wrappers of its own, which are no libraries.
      const isLibrary = Module.customSections(module, 'dylink.0').length > 0;
      return isLibrary && !shipped.includes(digest(bytes)) ? refuse() : module;
    },
  });
  Object.assign(globalThis, { eval: refuse });
}

function digest(bytes: Uint8Array): string {
  return createHash('sha256').update(bytes).digest('hex');
}
