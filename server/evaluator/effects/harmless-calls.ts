import { ts } from 'ts-morph';
import { chainStart } from '../../workspace/syntax';
import { Unknown } from '../values/unknown';
import type { CallSite, Value } from '../values/values';

const LOGGING = /^(?:log|trace|debug|verbose|info|warn|error|fatal|expect)$/;

/** Packages that read what they are given, and give something new. lodash's few others are in its preset. */
const READING_PACKAGES =
  /^(?:assert|class-(?:validator|transformer)|crypto|date-fns(?:-tz)?|dayjs|es-toolkit|joi|lodash(?:-es)?|luxon|moment(?:-timezone)?|object-hash|qs|querystring|ramda|underscore|util|uuid|validator|yup|zod|bcrypt(?:js)?|jsonwebtoken)$/;

const READING_GLOBALS =
  /^(?:console|JSON|Math|Intl|Buffer|URL\w*|encodeURI\w*|\w*(?:Error|Exception))$/;

export function isLogging(name: string): boolean {
  return LOGGING.test(name);
}

/** Whether a call that cannot be followed is known to leave lists and objects as they are. */
export function leavesDataAlone(callee: Value, { node }: CallSite): boolean {
  if (callee instanceof Unknown && READING_PACKAGES.test(callee.package ?? '')) return true;
  return (
    ts.isCallOrNewExpression(node) && READING_GLOBALS.test(chainStart(node.expression).getText())
  );
}
