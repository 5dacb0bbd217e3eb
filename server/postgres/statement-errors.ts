import type { PlanSource } from '../model/plan';
import { sqlState } from './session';

const MISSING = /^(42P01|42703|3F000)$/;
const UNDEFINED_CODE = /^(42883|42704)$/;

/** Postgres's complaint about a statement, and what to do. Any other error is thrown on. */
export function describeStatementError(error: unknown, source: PlanSource): string {
  const state = sqlState(error);
  if (state === undefined) throw error;
  const { message, hint } = error as Error & { hint?: string };
  // These are about the statement's own aliases, though they have a missing table's code.
  if (message.includes('FROM-clause')) return `${message}. Check that the query joins it.`;
  const advice = ADVICE[source.kind](state, source);
  return [`${message.replace(/\.$/, '')}.`, hint, advice ?? commonAdvice(state)]
    .filter(Boolean)
    .join(' ');
}

const ADVICE = { sandbox: sandboxAdvice, snapshot: snapshotAdvice, server: serverAdvice };

function snapshotAdvice(state: string, { label }: PlanSource): string | undefined {
  if (MISSING.test(state)) return `Check that ${label} is of the right database, and recent.`;
  return UNDEFINED_CODE.test(state)
    ? 'If an extension adds this, connect a server: the sandbox has only a few.'
    : undefined;
}

function sandboxAdvice(state: string): string | undefined {
  return MISSING.test(state) || UNDEFINED_CODE.test(state)
    ? 'The sandbox has only what the code declares. If a migration adds this, connect a server.'
    : undefined;
}

function serverAdvice(state: string, { label }: PlanSource): string | undefined {
  if (MISSING.test(state)) {
    return `Check that "${label}" is the right database, and that its migrations have run.`;
  }
  if (state === '42501') {
    return 'Grant the privilege, or connect as another user. Even a plan needs the rights that the statement needs.';
  }
  if (state === '55P03')
    return 'Another session holds a lock on the table. Try again when it is done.';
  if (state === '57014') {
    return "Raise the statement timeout to wait longer. A shorter one of the server's own stands.";
  }
  return undefined;
}

function commonAdvice(state: string): string | undefined {
  return state.startsWith('22') ? 'Check the values of the parameters.' : undefined;
}
