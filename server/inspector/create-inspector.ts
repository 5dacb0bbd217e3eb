import type { Target } from '../model/connection';
import type { Inspection } from '../model/inspection';
import {
  InspectorError,
  type Control,
  type InspectControl,
  type Inspector,
  type InspectorOptions,
  type InspectRequest,
  type ReviewRequest,
} from '../model/inspector';
import type { Schema, Table } from '../model/schema';
import { verdictOf } from '../model/verdict';
import { readStatementStats } from '../postgres/catalog/read-statement-stats';
import { readTables } from '../postgres/catalog/read-tables';
import type { Database, Session } from '../postgres/database';
import { Sandbox } from '../postgres/sandbox/sandbox';
import { openServer } from '../postgres/server/open-server';
import { sqlState } from '../postgres/session';
import { readSnapshot } from '../postgres/snapshot/read-snapshot';
import { describeStatementError } from '../postgres/statement-errors';
import { compareChanges } from './compare-plans';
import { explainQuery } from './explain-query';
import { findDrift } from './find-drift';
import { inspectCall } from './inspect-call';
import type { ReviewContext, ReviewMemory } from './review/context';
import { review } from './review/review';

const NO_TABLES = { tables: [], entities: [] };
const NO_STATEMENTS_IN_SNAPSHOT = 'The snapshot holds no statements. Take one with --statements.';
const NO_LOAD_IN_SANDBOX = 'The sandbox has no load. Connect a server that has pg_stat_statements.';
const POSTGRES_DIALECTS = /^(postgres(ql)?|aurora-postgres|aurora-data-api-pg|pg|pgnative)$/;

/** Holds no connection between calls. The sandbox is kept for a while, since it is slow to start. */
export function createInspector(options: InspectorOptions = {}): Inspector {
  const { tempCopies, statementTimeoutMs } = options;
  const sandbox = new Sandbox(options);
  const disposal = new AbortController();

  async function using<Result>(
    { target, schema }: { target: Target; schema?: Schema },
    { signal: given, ...rest }: InspectControl = {},
    work: (database: Database, control: InspectControl) => Promise<Result>,
  ): Promise<Result> {
    const signal = given ? AbortSignal.any([given, disposal.signal]) : disposal.signal;
    const control = { ...rest, signal };
    if (target.kind === 'snapshot') {
      await readSnapshot(target.file);
      throw new InspectorError('unsupported', 'Plans cannot be made on a snapshot yet.');
    }
    const database = await (target.kind === 'server'
      ? openServer(target, { statementTimeoutMs, signal })
      : sandbox.open(schema ?? NO_TABLES, control));
    try {
      return await work(database, control);
    } catch (error) {
      if (sqlState(error) === undefined) throw error;
      throw new InspectorError('unsupported', describeStatementError(error, database.source));
    } finally {
      await database.close();
    }
  }

  /** The sandbox that stands in where a server cannot try an index. It copies the server's schema. */
  function standInFor(database: Database, control: Control): () => Promise<Database> {
    let standIn: Promise<Database> | undefined;
    const open = async (): Promise<Database> => {
      const tables = await database.transaction(
        { access: 'read-only', signal: control.signal },
        readTables,
      );
      return sandbox.open({ tables, entities: [] }, control);
    };
    return () =>
      (standIn ??= database.source.kind === 'sandbox' ? Promise.resolve(database) : open());
  }

  let lastReview: { conditions: string; memory: ReviewMemory } | undefined;

  /** A server changes without our knowing, so nothing is remembered of it. */
  function memoryFor(request: ReviewRequest, { source }: Database): ReviewMemory {
    const { target, schema, rows, actualSizes } = request;
    if (target.kind === 'server') return { plans: new Map() };
    const conditions = JSON.stringify([target, source.snapshot, schema.id, rows, actualSizes]);
    if (lastReview?.conditions !== conditions)
      lastReview = { conditions, memory: { plans: new Map() } };
    return lastReview.memory;
  }

  function readCatalog<Result>(
    target: Target,
    control: Control | undefined,
    read: (session: Session) => Promise<Result>,
  ): Promise<Result> {
    if (target.kind === 'sandbox') {
      const message = 'The sandbox is built from the code. Connect a server to read its tables.';
      return Promise.reject(new InspectorError('unsupported', message));
    }
    return using({ target }, control, (database, { signal }) =>
      database.transaction({ access: 'read-only', signal }, read),
    );
  }

  return {
    testConnection: (target, control) =>
      using({ target }, control, ({ source }) => Promise.resolve(source)),

    inspect(request, control) {
      const refusal = refusalOf(request.schema);
      if (refusal) return Promise.resolve(refusedInspection(request, refusal));
      return using(request, control, (database, inner) =>
        inspectCall(
          request,
          { database, tempCopies, openSandbox: standInFor(database, inner) },
          inner,
        ),
      );
    },

    async review(request, control) {
      assertPostgres(request.schema);
      return using(request, control, (database, inner) => {
        const context: ReviewContext = {
          database,
          schema: request.schema,
          memory: memoryFor(request, database),
          tempCopies,
          explain: (query, on) => explainQuery(query, on, undefined, { signal: inner.signal }),
          openSandbox: standInFor(database, inner),
        };
        return review(request.queries, context, { ...inner, onReview: control?.onReview });
      });
    },

    compare: ({ changes, ...request }, control = {}) =>
      compareChanges(changes, control, (schema, work) => {
        const refusal = refusalOf(schema);
        if (refusal) return work(refusal, control);
        const target: Target =
          request.target.kind === 'server' ? { kind: 'sandbox' } : request.target;
        return using({ ...request, target, schema }, control, work);
      }),

    readTables: (target, control): Promise<Table[]> => readCatalog(target, control, readTables),

    async drift(schema, target, control) {
      assertPostgres(schema);
      return readCatalog(target, control, (session) => findDrift(schema, session));
    },

    async readLoad(target, control) {
      if (target.kind === 'server') return readCatalog(target, control, readStatementStats);
      const snapshot = target.kind === 'snapshot' ? await readSnapshot(target.file) : undefined;
      if (snapshot?.statements) return { statements: snapshot.statements, notes: [] };
      throw new InspectorError(
        'unsupported',
        snapshot ? NO_STATEMENTS_IN_SNAPSHOT : NO_LOAD_IN_SANDBOX,
      );
    },

    async dispose() {
      disposal.abort(new InspectorError('unreachable', 'ORM Lens is shutting down.'));
      await sandbox.dispose();
    },
  };
}

function refusalOf(schema: Schema | undefined): string | undefined {
  if (!schema || POSTGRES_DIALECTS.test(schema.dialect)) return undefined;
  return `Explain needs Postgres, and ${schema.name} is set up for ${schema.dialect}.`;
}

function assertPostgres(schema: Schema): void {
  const refusal = refusalOf(schema);
  if (refusal) throw new InspectorError('unsupported', refusal);
}

function refusedInspection({ query, target }: InspectRequest, message: string): Inspection {
  const label = target.kind === 'server' ? target.connection.name : 'Sandbox';
  return {
    source: { kind: target.kind, label, version: '' },
    analyzed: false,
    statements: query.statements.map(({ sql, purpose }) => ({
      sql,
      purpose,
      findings: [],
      error: message,
    })),
    totals: { cost: 0 },
    values: [],
    problems: [{ message }],
    verdict: verdictOf([{ level: 'unknown', headline: 'It cannot be explained', detail: message }]),
  };
}
