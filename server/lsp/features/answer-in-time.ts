import { setTimeout as delay } from 'node:timers/promises';

const PATIENCE_MS = 1500;

/**
 * VS Code waits for every provider before it shows completions or goes to a definition, so a busy
 * analysis would hold up TypeScript's own answers.
 */
export function answerInTime<Answer>(answer: Promise<Answer>): Promise<Answer | undefined> {
  return Promise.race([answer, delay(PATIENCE_MS, undefined, { ref: false })]);
}
