import type { ts } from 'ts-morph';
import type { Evaluator } from '../evaluator/evaluator';
import { ObjectValue } from '../evaluator/values/values';
import type { ConnectionOffer } from '../model/connection';
import { accessOf, parametersOf } from '../postgres/connections/access';
import { parseConnectionUrl } from '../postgres/connections/parse-connection-url';
import { placeOf } from './source-places';

/** What a library calls the options that do not go by the same name in all. */
export interface OptionNames {
  readonly url: string;
  readonly database: string;
  readonly user: string;
}

/** The server that the options name, with the defaults that the code gives its environment variables. */
export function offerOf(
  evaluator: Evaluator,
  options: ObjectValue,
  node: ts.Node,
  names: OptionNames,
): ConnectionOffer | undefined {
  const read = (name: string): string | undefined => {
    const value = evaluator.assumptions.pick(options.members.get(name))?.value;
    return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
  };
  const ssl = evaluator.assumptions.pick(options.members.get('ssl'))?.value;
  const { connection, ...secrets } = accessOf([
    // An object may bring a root certificate that only the application can read.
    ['sslmode', ssl === true ? 'verify-full' : ssl instanceof ObjectValue ? 'require' : undefined],
    ...parametersInUrl(read(names.url)),
    ['host', read('host')],
    ['port', Number(read('port')) ? read('port') : undefined],
    ['dbname', read(names.database)],
    ['user', read(names.user)],
    ['password', read('password')],
  ]);
  const { host, database } = connection;
  if (!host) return undefined;
  return {
    connection: { ...connection, name: [host, database].filter(Boolean).join('/') },
    ...secrets,
    foundIn: node.getSourceFile().fileName.replace(/.*\//, ''),
    span: placeOf(node),
  };
}

function parametersInUrl(url = ''): [string, string][] {
  try {
    return Object.entries(parametersOf(parseConnectionUrl(url)));
  } catch {
    return [];
  }
}
