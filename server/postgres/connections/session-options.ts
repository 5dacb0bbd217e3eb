import { quoteIdentifier } from '../../sql/quote';
import { isAllowedSetting } from '../settings';
import type { GatheredParameters } from './gathered-parameters';

/** What `options`, `schema` and their like ask of each session. */
export interface SessionOptions {
  /** Set in each transaction, since a pooler would refuse them at the start or hand them on. */
  readonly settings: ReadonlyMap<string, string>;
  /** The words of `options` by which a provider's proxy picks the server. */
  readonly routing: string;
}

/** Neon's and Supabase's. */
const ROUTING = /^(?:(?:endpoint|project|reference)=|neon_\w+:)/;
/** They are set before ORM Lens's own limits, so they can only make those stricter. */
const LIMITS =
  /^(statement_timeout|lock_timeout|idle_in_transaction_session_timeout|default_transaction_read_only)$/;
/** `URLSearchParams` writes the spaces between the words as `+`. */
const PLUS_FOR_SPACE = /(?<=(?:^|[\s+])-c)\+|\+(?=-[-c])/g;
const WORD = String.raw`(?:\\.|[^\s\\])+`;
/** A setting, another of the server's switches with its argument, or any other word. */
const OPTION = new RegExp(String.raw`(?:-c\s*|--)(${WORD})|(-\w)\S*(?:\s+\d\S*)?|(${WORD})`, 'gs');

export function readSessionOptions(parameters: GatheredParameters): SessionOptions {
  const settings = new Map<string, string>();
  const routing: string[] = [];
  const leaveOut = (what: string): void =>
    void parameters.notes.push(`${what} in ${parameters.origin('options')} is not used.`);

  const options = parameters.get('options')?.replace(PLUS_FOR_SPACE, ' ') ?? '';
  for (const [, setting = '', flag, word = ''] of options.matchAll(OPTION)) {
    const [, spelling, value = ''] = /^([^=]+)=(.*)$/s.exec(setting.replace(/\\(.)/gs, '$1')) ?? [];
    const name = spelling?.toLowerCase().replaceAll('-', '_');
    if (flag) leaveOut(`The switch ${flag}`);
    else if (ROUTING.test(word)) routing.push(word);
    else if (!name) throw parameters.refusal('options', 'must be written as -c NAME=VALUE');
    else if (name === 'session_authorization') {
      throw parameters.refusal('options', 'cannot set session_authorization. Set role instead');
    } else if (isAllowedSetting(name) || LIMITS.test(name)) settings.set(name, value);
    else leaveOut(`The setting ${name}`);
  }

  for (const name of ['timezone', 'datestyle', 'geqo'] as const) {
    const value = parameters.get(name);
    if (value && value.toLowerCase() !== 'default') settings.set(name, value);
  }
  const searchPath =
    parameters.get('schema')?.replace(/"(?:[^"]|"")*"|[^,\s](?:[^,]*[^,\s])?/g, quoteSchema) ??
    parameters.get('currentschema') ??
    parameters.get('search_path');
  if (searchPath) settings.set('search_path', searchPath);
  return { settings, routing: routing.join(' ') };
}

/** `schema=Shop` means "Shop", as it does to Prisma and TypeORM. */
function quoteSchema(name: string): string {
  return name.startsWith('"') ? name : quoteIdentifier(name);
}
