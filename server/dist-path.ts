import path from 'node:path';

/** A built file that is loaded at run time. Tests run from source, and say where `dist/` is. */
export function distPath(...parts: string[]): string {
  return path.join(process.env.ORM_LENS_DIST ?? __dirname, ...parts);
}
