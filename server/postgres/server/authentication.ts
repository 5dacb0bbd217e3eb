import type pg from 'pg';
import type { InspectorError } from '../../model/inspector';
import type { GatheredParameters } from '../connections/gathered-parameters';
import type { Tls } from './tls';

const METHODS = ['password', 'md5', 'gss', 'sspi', 'scram-sha-256', 'oauth', 'none'];

/** How a server has us log in. `isBound` is SCRAM's channel binding. */
interface Exchange {
  readonly method: string;
  readonly isBound?: boolean;
}

/** What `require_auth` and `channel_binding` demand. pg itself answers whatever a server asks. */
export interface Authentication {
  readonly channelBinding: string;
  objectionTo(exchange: Exchange): InspectorError | undefined;
}

export function readAuthentication(
  parameters: GatheredParameters,
  tls: Tls | undefined,
): Authentication {
  const methods = allowedMethods(parameters);
  // Off unless asked for, as in pg: it fails behind a proxy that the application gets through.
  const channelBinding = parameters.get('channel_binding') ?? 'disable';
  if (channelBinding === 'require' && !tls) {
    throw parameters.refusal('channel_binding', 'is require, which needs TLS');
  }
  return {
    channelBinding,
    objectionTo({ method, isBound }) {
      if (!methods.includes(method)) {
        return parameters.refusal('require_auth', `does not allow the server's method, ${method}`);
      }
      if (channelBinding !== 'require' || isBound) return undefined;
      const reason = `is require, and the server's method, ${method}, comes without channel binding`;
      return parameters.refusal('channel_binding', reason);
    },
  };
}

/**
 * Fails the connection at the first request that is not allowed, before pg can answer it. Logging
 * in without a finished exchange counts as the method `none`.
 */
export function guardAuthentication(client: pg.Client, { objectionTo }: Authentication): void {
  const { connection } = client;
  let pending: Exchange | undefined;
  let finished: Exchange = { method: 'none' };
  const judge = (exchange: Exchange): Exchange => {
    const objection = objectionTo(exchange);
    if (objection) {
      connection.stream.destroy();
      connection.emit('error', objection);
    }
    return exchange;
  };
  connection
    .on('authenticationCleartextPassword', () => (finished = judge({ method: 'password' })))
    .on('authenticationMD5Password', () => (finished = judge({ method: 'md5' })))
    .on('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
      const isBound = Boolean(client.ssl) && mechanisms.includes('SCRAM-SHA-256-PLUS');
      pending = judge({ method: 'scram-sha-256', isBound });
    })
    // pg fails the connection if this message does not prove that the server knows the password.
    .on('authenticationSASLFinal', () => (finished = pending ?? finished))
    .once('readyForQuery', () => judge(finished));
}

function allowedMethods(parameters: GatheredParameters): string[] {
  const listed = parameters.get('require_auth')?.split(',');
  if (!listed) return METHODS;
  if (listed.every((item) => METHODS.includes(item))) return listed;
  if (listed.every((item) => item.startsWith('!') && METHODS.includes(item.slice(1)))) {
    return METHODS.filter((method) => !listed.includes(`!${method}`));
  }
  const reason = `must list some of ${METHODS.join(', ')}, either all or none of them after a "!"`;
  throw parameters.refusal('require_auth', reason);
}
