import { isPlainObject } from 'es-toolkit';
import { AsyncLocalStorage } from 'node:async_hooks';
import type { Internal } from '../library';
import type { Discovery } from '../mapping/build-metadata';
import { USER_CODE } from '../user-code';

/** Takes the statements of the query that is being sent, and gives rows for each. */
export const RECORDER = new AsyncLocalStorage<(sql: string) => object[]>();

/** The marker of an unknown, or a made-up key. */
const STAND_IN = /[\uE000\uE002]/;

const prepared = new WeakSet<object>();

/** A fresh manager, whose statements go to the recorder and in whose values a marker can travel. */
export function recordingManager(discovery: Discovery, api: Internal): Internal {
  const { em } = discovery;
  if (!prepared.has(em)) {
    prepared.add(em);
    record(em);
    letMarkersPass(em.getPlatform());
    for (const meta of discovery.all) loosen(meta, api, em.getPlatform());
  }
  const fork = em.fork();
  // As if in a transaction, so that it starts none, and takes a lock where it is asked to.
  fork.setTransactionContext({ isRecording: true });
  return fork;
}

function record(em: Internal): void {
  const connection = em.getConnection();
  const format = (query: Internal, parameters: unknown[]): string => {
    if (connection.prepareQuery) return connection.prepareQuery(query, parameters).formatted;
    const { sql, bindings = [] } =
      typeof query === 'string' ? { sql: query, bindings: parameters } : query.toSQL();
    // 6 hands the text to Knex once more, which takes the escapes out.
    return em.getPlatform().formatQuery(sql, bindings).replaceAll('\\?', '?');
  };
  const send = (query: unknown, parameters: unknown[] = []): Internal[] =>
    RECORDER.getStore()?.(format(query, parameters)) ?? [];
  connection.execute = (
    query: unknown,
    parameters?: unknown[],
    method = 'all',
  ): Promise<unknown> => {
    const rows = send(query, parameters);
    const [row] = rows;
    const summary = { affectedRows: rows.length, insertId: row?.id, row, rows };
    return Promise.resolve(method === 'all' ? rows : method === 'get' ? row : summary);
  };
  connection.stream = (query: unknown, parameters?: unknown[]): unknown[] =>
    send(query, parameters);
}

function letMarkersPass(platform: Internal): void {
  for (const method of ['processDateProperty', 'parseDate']) passing(platform, method);
  // The cast of a value inside a JSON column goes by the type of what it is compared with.
  const keyFor = platform.getSearchJsonPropertyKey.bind(platform);
  platform.getSearchJsonPropertyKey = (
    path: unknown,
    type: unknown,
    alias: unknown,
    value: unknown,
  ): unknown => {
    const first = firstIn(value);
    return keyFor(
      path,
      isStandIn(first) ? USER_CODE.getStore()?.typeOf(first) : type,
      alias,
      value,
    );
  };
}

/** Looks through lists and operators. */
function firstIn(value: unknown): unknown {
  return Array.isArray(value) || isPlainObject(value) ? firstIn(Object.values(value)[0]) : value;
}

/** MikroORM checks and converts a value by its property's type, and a marker is always text. */
function loosen(meta: Internal, { ArrayType }: Internal, platform: Internal): void {
  for (const property of meta.props) {
    const { customType: type, runtimeType, version } = property;
    if (!version && /^(?:string|number|boolean|bigint|Date|Buffer|Uint8Array)$/.test(runtimeType))
      property.runtimeType = 'any';
    delete property.items;
    if (!type || prepared.has(type)) continue;
    prepared.add(type);
    if (type instanceof ArrayType) {
      const convert = type.convertToDatabaseValue.bind(type);
      type.convertToDatabaseValue = (value: unknown, ...rest: unknown[]): unknown =>
        Array.isArray(value) && value.some(isStandIn)
          ? platform.marshallArray(value)
          : convert(value, ...rest);
    }
    for (const method of ['convertToDatabaseValue', 'convertToJSValue']) passing(type, method);
  }
}

function passing(object: Internal, method: string): void {
  const original = object[method].bind(object);
  object[method] = (value: unknown, ...rest: unknown[]): unknown =>
    isStandIn(value) ? value : original(value, ...rest);
}

function isStandIn(value: unknown): value is string {
  return typeof value === 'string' && STAND_IN.test(value);
}
