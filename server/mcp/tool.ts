import type { z } from 'zod';
import type { Analysis } from '../model/analysis';
import type { Target } from '../model/connection';
import type { Inspector } from '../model/inspector';
import type { Cursor, Span } from '../model/source';

/** One thing that an agent can ask. It throws an error that says what to do next. */
export interface Tool<Shape extends z.ZodRawShape = z.ZodRawShape> {
  readonly name: string;
  readonly title: string;
  readonly description: string;
  readonly input: Shape;
  answer(input: z.infer<z.ZodObject<Shape>>, context: Context): Promise<readonly string[]>;
}

export interface Context {
  readonly analysis: Analysis;
  readonly inspector: Inspector;
  readonly target: Target;
  readonly signal: AbortSignal;
  readonly paths: Paths;
}

/** Paths as an agent gives and gets them: from the folder. Those that lead out of it are refused. */
export interface Paths {
  fileOf(name: string): string;
  cursorOf(position: string): Cursor;
  placeOf(span: Span): string;
}

export function defineTool<Shape extends z.ZodRawShape>(tool: Tool<Shape>): Tool {
  return tool;
}

/** The first of some lines, and how to get the rest. */
export function atMost(limit: number, lines: readonly string[], remedy: string): string[] {
  const more = lines.length > limit ? [`… and ${lines.length - limit} more. ${remedy}`.trim()] : [];
  return [...lines.slice(0, limit), ...more];
}

export function titled(title: string, lines: readonly string[]): string[] {
  return lines.length ? ['', `${title}:`, ...lines] : [];
}
