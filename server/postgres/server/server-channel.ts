import net from 'node:net';
import type pg from 'pg';
import { InspectorError } from '../../model/inspector';
import { type Channel, sqlState } from '../session';
import { hangUp } from './connect';
import { connectionLost } from './connection-errors';
import { type Endpoint, socketPath } from './endpoint';

const CANCEL_REQUEST_CODE = 80877102;
const CANCEL_INTERVAL_MS = 200;
const CANCEL_PATIENCE_MS = 2_000;
/** How long after the server's own timeout its silence counts as a dead connection. */
const SILENCE_MS = 5_000;

export interface ChannelOptions {
  readonly endpoint: Endpoint;
  readonly statementTimeoutMs: number;
  readonly signal?: AbortSignal;
}

/** Sends one statement per message, and stops it on the server when the signal says so. */
export function serverChannel(client: pg.Client, options: ChannelOptions): Channel {
  return {
    async query<Row>(text: string, values: readonly (string | null)[] = []): Promise<Row[]> {
      // The simple protocol would run `…; COMMIT; INSERT …`. The extended one refuses it.
      const query = { text, values: [...values], queryMode: 'extended' };
      return (await supervise(client, options, () => client.query(query))).rows as Row[];
    },
    parameterTypes: (sql) => supervise(client, options, () => describe(client, sql)),
  };
}

async function supervise<Result>(
  client: pg.Client,
  { endpoint, statementTimeoutMs, signal }: ChannelOptions,
  send: () => Promise<Result>,
): Promise<Result> {
  signal?.throwIfAborted();
  const timers: NodeJS.Timeout[] = [];
  const cancel = (): void => {
    // A request that overtakes its statement is ignored, so it is repeated.
    requestCancel(client, endpoint);
    timers.push(
      setInterval(() => requestCancel(client, endpoint), CANCEL_INTERVAL_MS),
      setTimeout(() => hangUp(client), CANCEL_PATIENCE_MS),
    );
  };
  timers.push(setTimeout(cancel, statementTimeoutMs + SILENCE_MS));
  signal?.addEventListener('abort', cancel);
  try {
    return await send();
  } catch (error) {
    signal?.throwIfAborted();
    const state = sqlState(error);
    const isStatementError = state !== undefined && !/^(57P|25P0[34])/.test(state);
    throw isStatementError || error instanceof InspectorError ? error : connectionLost(endpoint);
  } finally {
    timers.forEach(clearTimeout);
    signal?.removeEventListener('abort', cancel);
  }
}

/** The protocol's own cancel message needs no privilege and no free connection slot. */
function requestCancel(client: pg.Client, endpoint: Endpoint): void {
  const { processID, secretKey } = client as unknown as { processID: number; secretKey: number };
  const message = Buffer.alloc(16);
  [16, CANCEL_REQUEST_CODE, processID, secretKey].forEach((field, i) =>
    message.writeInt32BE(field, i * 4),
  );
  const path = socketPath(endpoint);
  const socket = path ? net.connect(path) : net.connect(endpoint.port, endpoint.host);
  socket.on('error', () => undefined);
  socket.setTimeout(CANCEL_PATIENCE_MS, () => socket.destroy());
  socket.write(message);
}

/** Describes the unnamed statement. PREPARE would outlive the transaction. */
function describe(client: pg.Client, sql: string): Promise<number[]> {
  return new Promise((resolve, reject) => {
    let types: number[] = [];
    const onDescription = ({ dataTypeIDs }: { dataTypeIDs: number[] }): void => {
      types = dataTypeIDs;
    };
    client.query({
      submit(connection: pg.Connection): void {
        connection.once('parameterDescription', onDescription);
        connection.parse({ name: '', text: sql, types: [] }, true);
        connection.describe({ type: 'S', name: '' }, true);
        connection.sync();
      },
      handleRowDescription: () => undefined,
      handleReadyForQuery: () => resolve(types),
      handleError(error: Error): void {
        client.connection.off('parameterDescription', onDescription);
        reject(error);
      },
    });
  });
}
