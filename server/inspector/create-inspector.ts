import fs from 'node:fs/promises';
import { distinctStatements } from '../locate/distinct';
import { nameOfTarget, type Target } from '../model/connection';
import type { Inspection } from '../model/inspection';
import {
  InspectorError,
  type Control,
  type InspectControl,
  type Inspector,
  type InspectorOptions,
  type InspectRequest,
  type ReviewRequest,
  type Sizing,
} from '../model/inspector';
import type { Schema } from '../model/schema';
import type { Snapshot } from '../model/snapshot';
import { verdictOf } from '../model/verdict';
import { readStatementStats } from '../postgres/catalog/read-statement-stats';
import { readTables } from '../postgres/catalog/read-tables';
import type { Database, Session } from '../postgres/database';
import { Sandbox } from '../postgres/sandbox/sandbox';
import { openServer } from '../postgres/server/open-server';
import { sqlState } from '../postgres/session';
import { readSnapshot } from '../postgres/snapshot/read-snapshot';
import { writeSnapshot } from '../postgres/snapshot/write-snapshot';
import { describeStatementError } from '../postgres/statement-errors';
import { compareChanges } from './compare-plans';
import { explainQuery } from './explain-query';
import { findDrift, readCatalog } from './find-drift';
import { inspectCall, type CallContext } from './inspect-call';
import { openSnapshot } from './open-snapshot';
import type { ReviewContext, ReviewMemory } from './review/context';
import { review } from './review/review';
import { serverAtSize } from './server-at-size';
import { defaultSchemaOf } from './snapshot-schema';

const NO_TABLES = { tables: [], entities: [] };
const NO_STATEMENTS_IN_SNAPSHOT = 'The snapshot holds no statements. Take one with --statements.';
const NO_LOAD_IN_SANDBOX = 'The sandbox has no load. Connect a server that has pg_stat_statements.';
const POSTGRES_DIALECTS = /^(postgres(ql)?|aurora-postgres|aurora-data-api-pg|pg|pgnative)$/;

interface Use extends Sizing {
  readonly target: Target;
  readonly schema?: Schema;
}

/** Holds no connection between calls. The sandbox is kept for a while, since it is slow to start. */
export function createInspector(options: InspectorOptions = {}): Inspector {
  const { tempCopies, statementTimeoutMs } = options;
  const sandbox = new Sandbox(options);
  const disposal = new AbortController();

  let lastRead: { stamp: string; snapshot: Snapshot } | undefined;

  /** A file is read again only once it has changed. */
  async function snapshotAt(file: string): Promise<Snapshot> {
    const status = await fs.stat(file).catch(() => undefined);
    const stamp = JSON.stringify([file, status?.ctimeMs, status?.size]);
    if (lastRead?.stamp !== stamp) lastRead = { stamp, snapshot: await readSnapshot(file) };
    return lastRead.snapshot;
  }

  function sizingOf({ rows, actualSizes }: Sizing): Sizing {
    return { rows: { ...options.rows, ...rows }, actualSizes: actualSizes ?? options.actualSizes };
  }

  async function open(use: Use, control: Control): Promise<Database> {
    const { target, schema } = use;
    switch (target.kind) {
      case 'server':
        return openServer(target, { statementTimeoutMs, signal: control.signal });
      case 'sandbox':
        return sandbox.open(schema ?? NO_TABLES, control, sizingOf(use));
      case 'snapshot': {
        const snapshot = await snapshotAt(target.file);
        const { postgres: version, takenAt, values } = snapshot;
        const source = {
          kind: target.kind,
          label: nameOfTarget(target),
          version,
          snapshot: { takenAt, values },
        };
        return openSnapshot(sandbox, { snapshot, source, schema, ...sizingOf(use) }, control);
      }
    }
  }

  async function using<Result>(
    use: Use,
    { signal: given, ...rest }: InspectControl = {},
    work: (database: Database, control: InspectControl) => Promise<Result>,
  ): Promise<Result> {
    const signal = given ? AbortSignal.any([given, disposal.signal]) : disposal.signal;
    const control = { ...rest, signal };
    const database = await open(use, control);
    try {
      return await work(database, control);
    } catch (error) {
      if (sqlState(error) === undefined) throw error;
      throw new InspectorError('unsupported', describeStatementError(error, database.source));
    } finally {
      await database.close();
    }
  }

  async function contextOfCall(
    request: InspectRequest,
    database: Database,
    control: Control,
  ): Promise<CallContext> {
    if (request.target.kind !== 'server') {
      return { database, runsOn: database.unscaled, openSandbox: () => Promise.resolve(database) };
    }
    const { query, values } = request;
    const sizing = { ...sizingOf(request), query };
    const { server, grown, openStandIn } = await serverAtSize(database, sandbox, sizing, control);
    const canPlan = async (on: Database): Promise<boolean> => {
      const { inspection } = await explainQuery(query, on, values, control);
      return inspection.statements.every(({ plan }) => plan);
    };
    // The server's refusals must show, and the sandbox may lack an extension that the server has.
    const isGrown = grown && (await canPlan(server)) && (await canPlan(grown));
    return {
      database: isGrown ? grown : server,
      runsOn: server,
      tempCopies,
      openSandbox: openStandIn,
    };
  }

  function readFrom<Result>(
    target: Target,
    control: Control | undefined,
    read: (session: Session) => Promise<Result>,
  ): Promise<Result> {
    return using({ target }, control, (database, { signal }) =>
      database.transaction({ access: 'read-only', signal }, read),
    );
  }

  let lastReview: { conditions: string; memory: ReviewMemory } | undefined;

  /** A server changes without our knowing, so nothing is remembered of it. */
  function memoryFor(request: ReviewRequest): ReviewMemory {
    const { target, schema, rows, actualSizes } = request;
    if (target.kind === 'server') return { plans: new Map() };
    const conditions = JSON.stringify([target, lastRead?.stamp, schema.id, rows, actualSizes]);
    if (lastReview?.conditions !== conditions)
      lastReview = { conditions, memory: { plans: new Map() } };
    return lastReview.memory;
  }

  return {
    testConnection: (target, control) =>
      using({ target }, control, ({ source }) => Promise.resolve(source)),

    inspect(request, control) {
      const refusal = refusalOf(request.schema);
      if (refusal) return Promise.resolve(refusedInspection(request, refusal));
      return using(request, control, async (database, inner) =>
        inspectCall(request, await contextOfCall(request, database, inner), inner),
      );
    },

    async review(request, control) {
      assertPostgres(request.schema);
      return using(request, control, async (database, inner) => {
        const atSize =
          request.target.kind === 'server'
            ? await serverAtSize(database, sandbox, sizingOf(request), inner)
            : undefined;
        const context: ReviewContext = {
          database: atSize?.grown ?? atSize?.server ?? database,
          schema: request.schema,
          memory: memoryFor(request),
          tempCopies,
          explain: (query, on) => explainQuery(query, on, undefined, { signal: inner.signal }),
          openSandbox: atSize?.openStandIn,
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

    async readTables(target, control) {
      assertHasTables(target);
      if (target.kind === 'snapshot') return [...(await snapshotAt(target.file)).tables];
      return readFrom(target, control, readTables);
    },

    async drift(schema, target, control) {
      assertPostgres(schema);
      assertHasTables(target);
      const snapshot = target.kind === 'snapshot' ? await snapshotAt(target.file) : undefined;
      const saved = snapshot && {
        tables: snapshot.tables,
        defaultSchema: defaultSchemaOf(snapshot),
      };
      return using({ target }, control, async (database, { signal }) => {
        // A default is compared as a value of its column's type.
        const types = saved?.tables.flatMap(({ columns }) => columns.map(({ sqlType }) => sqlType));
        await database.include?.([[...new Set(types)].join(' ')], { signal });
        return database.transaction({ access: 'read-only', signal }, async (session) =>
          findDrift(schema, saved ?? (await readCatalog(session)), session),
        );
      });
    },

    async snapshot(request, control) {
      if (request.target.kind !== 'server') {
        throw new InspectorError('unsupported', 'A snapshot is taken of a server. Connect one.');
      }
      return using(request, control, (server, inner) => writeSnapshot(server, request, inner));
    },

    async readLoad(target, control) {
      if (target.kind === 'server') {
        const { statements, notes } = await readFrom(target, control, readStatementStats);
        // Before Postgres 18, each length of a list is counted apart.
        return { statements: distinctStatements(statements), notes };
      }
      const snapshot = target.kind === 'snapshot' ? await snapshotAt(target.file) : undefined;
      if (snapshot?.statements)
        return { statements: distinctStatements(snapshot.statements), notes: [] };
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

function assertHasTables({ kind }: Target): void {
  const message = 'The sandbox is built from the code. Connect a server to read its tables.';
  if (kind === 'sandbox') throw new InspectorError('unsupported', message);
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
  return {
    source: { kind: target.kind, label: nameOfTarget(target), version: '' },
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
