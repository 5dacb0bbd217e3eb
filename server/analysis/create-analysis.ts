import { uniqBy } from 'es-toolkit';
import { partition } from 'es-toolkit';
import { resolveQuery } from '../adapter/queries/resolve-query';
import { runChecks } from '../checks/run-checks';
import { movedBy } from '../edits/text-edits';
import type { Analysis, AnalysisOptions, SurveyedCall } from '../model/analysis';
import type { FunctionFacts, QueryFacts } from '../model/facts';
import type { Finding } from '../model/finding';
import type { Choices, Query } from '../model/query';
import type { Cursor, TextEdit } from '../model/source';
import { adapterOf } from '../orm/adapters';
import { queryFromSql } from '../sql/query-from-sql';
import type { Disk } from '../workspace/disk';
import { relativeTo, resolvePath, runsOnce } from '../workspace/paths';
import { syntaxErrorOf } from '../workspace/syntax';
import { addIndex, addIndexes, indexStates } from './add-indexes';
import { migrationFacts } from './migrated';
import { Project } from './project';
import { SETTINGS_FILE } from './project-settings';
import { columnsRenamedWith, filesNaming, propertyUses } from './property-uses';
import { QueryIndex } from './query-index/query-index';
import { findCompletions, findReferences } from './references';
import { findRewriteEdit } from './rewrite-edit';
import { surveyedCalls } from './surveyed-calls';
import { findSurroundings } from './surroundings';
import { tryEdits } from './try-edits';

/** The one way in to the analysis, for the language server and the command line alike. */
export function createAnalysis(given: AnalysisOptions, disk?: Disk): Analysis {
  const options = { ...given, roots: given.roots.map((root) => resolvePath(root)) };
  let project = new Project(options, disk);
  let index: QueryIndex | undefined;
  let queue: Promise<unknown> = Promise.resolve();

  /** A recorder takes one call's statements at a time, and no edit may land in the middle of an answer. */
  function inTurn<Args extends unknown[], Result>(
    work: (...args: Args) => Result | Promise<Result>,
  ): (...args: Args) => Promise<Result> {
    return (...args) => {
      const result = queue.then(() => work(...args));
      queue = result.catch(() => undefined);
      return result;
    };
  }

  function question<Args extends unknown[], Result>(
    answer: (...args: Args) => Result | Promise<Result>,
  ): (...args: Args) => Promise<Result> {
    return inTurn(async (...args: Args) => {
      await project.loadLibraries();
      return answer(...args);
    });
  }

  async function migrated(): Promise<Project> {
    await project.readMigrations();
    return project;
  }

  function reloadSettings(): void {
    const buffers = project.workspace.store.unsavedBuffers();
    project = new Project(options, disk);
    index = undefined;
    for (const [file, text] of buffers) project.workspace.setBuffer(file, text);
  }

  const filesOf = (file: string | undefined): string[] =>
    file === undefined ? project.filesWithQueries() : [resolvePath(file)];

  const pathOf = (file: string): string =>
    relativeTo(project.workspace.listing.rootOf(file) ?? '/', file);

  const queryIndex = (): QueryIndex => (index ??= new QueryIndex({ project, queryAt, pathOf }));

  function queryAt(cursor: Cursor, choices: Choices = {}): Promise<Query> {
    const file = resolvePath(cursor.file);
    const applications = project.applicationsNear(file);
    return resolveQuery(project.workspace, applications, { ...cursor, file }, choices);
  }

  function queryAfter(
    edits: readonly TextEdit[],
    cursor: Cursor,
    choices?: Choices,
  ): Promise<Query> {
    const moved = movedBy(edits, { ...cursor, file: resolvePath(cursor.file) });
    return tryEdits(project.workspace, edits, () => queryAt(moved, choices));
  }

  function queriesAfter(edits: readonly TextEdit[], cursor: Cursor): Promise<QueryFacts[]> {
    const { workspace } = project;
    return tryEdits(workspace, edits, async () => {
      if (edits.some(({ span }) => syntaxErrorOf(workspace.store.syntax(span.file)))) return [];
      const queries: QueryFacts[] = [];
      for (const survey of project.queriesIn(cursor.file))
        queries.push(...(await survey.queriesAround(movedBy(edits, cursor))));
      return queries;
    });
  }

  function check(
    functions: readonly FunctionFacts[],
    file: string | undefined,
    tryFix = queriesAfter,
  ): Promise<Finding[]> {
    return runChecks({
      schemas: project.graph().schemas,
      entities: project.applications().flatMap((application) => application.entityFacts()),
      functions,
      queriesAfter: tryFix,
      migrationsOf: ({ id }) =>
        migrationFacts(
          project.applications().find(({ schema }) => schema.id === id),
          options,
        ),
      checksOf: (schema) => adapterOf(schema).checks,
      syntaxOf: (file) => project.workspace.store.syntax(file),
      filesMatching: (pattern) =>
        project.workspace
          .filesMatching(pattern)
          .filter((file) => !project.workspace.listing.isTest(file)),
      pathOf,
      rules: project.settings.rules,
      file,
    });
  }

  return {
    setBuffer: inTurn((file: string, text: string | undefined) =>
      project.workspace.setBuffer(resolvePath(file), text),
    ),

    filesChanged: inTurn((files: readonly string[]) => {
      if (files.some((file) => file.endsWith(SETTINGS_FILE))) reloadSettings();
      else for (const file of files) project.workspace.fileChanged(resolvePath(file));
    }),

    graph: question(async () => (await migrated()).graph()),

    firstGraph: question(async () =>
      project.graph().schemas.length ? project.graph() : (await migrated()).graph(),
    ),

    queryFiles: question(() => {
      const [scripts, files] = partition(project.filesWithQueries(), (file) =>
        runsOnce(pathOf(file)),
      );
      return { files, scripts: scripts.map(pathOf) };
    }),

    querySites: question((only?: string) =>
      filesOf(only).flatMap((file) =>
        // Two libraries may both take an untyped `db.select()` for theirs.
        uniqBy(
          project.queriesIn(file).flatMap((queries) => queries.sites(pathOf(file))),
          ({ span }) => JSON.stringify(span),
        ),
      ),
    ),

    queryAt: question(queryAt),

    queryAfter: question(queryAfter),

    surroundings: question((query: Query) =>
      findSurroundings(query, project, { check, queryAt, queryAfter }),
    ),

    queryFromSql: question(async (sql: string, file?: string, choices?) => {
      const [application] = project.applicationsNear(resolvePath(file ?? options.roots[0] ?? '/'));
      return { ...(await queryFromSql(sql, choices)), schemaId: application?.schema.id };
    }),

    sendersOf: question((statements: readonly string[]) => queryIndex().find(statements)),

    indexQueries: question((topics: readonly string[]) => queryIndex().advance(topics)),

    references: question((file: string) => findReferences(project, resolvePath(file))),

    filesNaming: question((name) => filesNaming(project, name)),

    propertyUses: question((request) => propertyUses(project, request)),

    columnsRenamedWith: question((declarations, newName) =>
      columnsRenamedWith(project, declarations, newName),
    ),

    completions: question((cursor) =>
      findCompletions(project.queriesIn(resolvePath(cursor.file)), cursor),
    ),

    findings: question(async (only?: string) => {
      await project.readMigrations();
      const functions: FunctionFacts[] = [];
      for (const file of filesOf(only)) {
        for (const queries of project.queriesIn(file)) functions.push(...(await queries.facts()));
      }
      return check(functions, only && resolvePath(only));
    }),

    overview: question(async () => {
      await project.readMigrations();
      const functions: FunctionFacts[] = [];
      const calls: SurveyedCall[] = [];
      for (const file of project.filesWithQueries()) {
        for (const queries of project.queriesIn(file)) {
          const facts = await queries.facts();
          functions.push(...facts);
          calls.push(...(await surveyedCalls(queries.sites(pathOf(file)), facts, queryAt)));
        }
      }
      // A fix is confirmed by evaluating again, and a report of changes offers none.
      const findings = await check(functions, undefined, () => Promise.resolve([]));
      return { findings: findings.map(({ fix, ...finding }) => finding), calls };
    }),

    planningSettings: question(() => ({
      snapshot: project.settings.snapshot,
      rows: project.settings.rows,
    })),
    connectionOffers: question(() => project.applications().flatMap(({ offers }) => offers)),

    rewriteEdit: question((request) =>
      findRewriteEdit(request, {
        syntaxOf: (file) => project.workspace.store.syntax(file),
        queryAfter,
      }),
    ),

    applyIndex: question(async (request) => addIndex(await migrated(), request)),

    applyIndexes: question(async (request) => addIndexes(await migrated(), request)),

    indexStates: question(async (request) => indexStates(await migrated(), request)),
  };
}
