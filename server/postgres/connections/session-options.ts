import { quoteIdentifier } from '../../sql/quote';
import { isAllowedSetting } from '../settings';
import type { GatheredParameters } from './gathered-parameters';

/** What `options`, `schema` and their like ask of each session. */
export interface SessionOptions {
  /** Set in each transaction, since a pooler would refuse them at the start or hand them on. */
  readonly settings: ReadonlyMap<string, string>;
  /** The words of `options` by which a provider's proxy picks the server. */
  readonly routing: string;
  /** By the name of the setting. They can only shorten the limits that would hold without them. */
  readonly timeoutsMs: ReadonlyMap<string, number>;
  readonly isReadOnly: boolean;
}

/** Neon's and Supabase's. */
const ROUTING = /^(?:(?:endpoint|project|reference)=|neon_\w+:)/;
const TIMEOUTS = /^(statement|lock|idle_in_transaction_session)_timeout$/;
const UNITS_MS: Readonly<Record<string, number>> = { ms: 1, s: 1e3, min: 6e4, h: 36e5, d: 864e5 };
/** `URLSearchParams` writes the spaces between the words as `+`. */
const PLUS_FOR_SPACE = /(?<=(?:^|[\s+])-c)\+|\+(?=-[-c])/g;
const WORD = String.raw`(?:\\.|[^\s\\])+`;
/** A setting, another of the server's switches with its argument, or any other word. */
const OPTION = new RegExp(String.raw`(?:-c\s*|--)(${WORD})|(-\w)\S*(?:\s+\d\S*)?|(${WORD})`, 'gs');

export function readSessionOptions(parameters: GatheredParameters): SessionOptions {
  const settings = new Map<string, string>();
  const routing: string[] = [];
  const timeoutsMs = new Map<string, number>();
  let isReadOnly = false;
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
    } else if (isAllowedSetting(name)) settings.set(name, value);
    else if (name === 'default_transaction_read_only') isReadOnly = !/^(of|0|f|n)/i.test(value);
    else if (TIMEOUTS.test(name) && milliseconds(value)) timeoutsMs.set(name, milliseconds(value));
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
  return { settings, routing: routing.join(' '), timeoutsMs, isReadOnly };
}

/** 0 for no limit, and for what is not a duration. */
function milliseconds(duration: string): number {
  const [, amount = 0, unit = 'ms'] = /^(\d+(?:\.\d+)?)\s*(ms|s|min|h|d)?$/.exec(duration) ?? [];
  return Math.ceil(Number(amount) * (UNITS_MS[unit] ?? 0));
}

/** `schema=Shop` means "Shop", as it does to Prisma. */
function quoteSchema(name: string): string {
  return name.startsWith('"') ? name : quoteIdentifier(name);
}
