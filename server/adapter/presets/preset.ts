/**
 * What a published package does, told in a few lines of TypeScript. The evaluator reads it in place
 * of the package, so the result is the same whether or not the package is installed.
 */
export interface Preset {
  readonly name: string;
  readonly packages: RegExp;
  readonly source: string;
  /** Exports that are read from the preset even where the package's own source is in the workspace. */
  readonly overrides?: readonly string[];
}

const FOLDER = '/orm-lens-presets/';

export function presetFile(preset: Preset): string {
  return `${FOLDER}${preset.name}.ts`;
}

/** A preset's lines are nowhere that the user could be sent to. */
export function isPresetFile(file: string): boolean {
  return file.startsWith(FOLDER);
}
