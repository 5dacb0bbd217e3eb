import { resolveQuery } from '../adapter/queries/resolve-query';
import { runChecks } from '../checks/run-checks';
import { applyIndex } from '../edits/apply-index';
import type { Analysis, AnalysisOptions, ApplyIndexRequest } from '../model/analysis';
import type { FunctionFacts } from '../model/facts';
import { adapterOf } from '../orm/adapters';
import { queryFromSql } from '../sql/query-from-sql';
import { relativeTo, resolvePath } from '../workspace/paths';
import { Project } from './project';
import { SETTINGS_FILE } from './project-settings';
import { findCompletions, findReferences } from './references';

/** The one way in to the analysis, for the language server and the command line alike. */
export function createAnalysis(given: AnalysisOptions): Analysis {
  const options = { ...given, roots: given.roots.map((root) => resolvePath(root)) };
  let project = new Project(options);
  let queue: Promise<unknown> = Promise.resolve();

  /** A recorder takes one call's statements at a time, and no edit may land in the middle of an answer. */
  function inTurn<Args extends unknown[], Result>(
    work: (...args: Args) => Result | Promise<Result>,
  ): (...args: Args) => Promise<Result> {
    return (...args) => {
      const result = queue.then(() => project.prepare()).then(() => work(...args));
      queue = result.catch(() => undefined);
      return result;
    };
  }

  function reloadSettings(): void {
    const buffers = project.workspace.store.unsavedBuffers();
    project = new Project(options);
    for (const [file, text] of buffers) project.workspace.setBuffer(file, text);
  }

  const filesOf = (file: string | undefined): string[] =>
    file === undefined ? project.filesWithQueries() : [resolvePath(file)];

  return {
    setBuffer: inTurn((file: string, text: string | undefined) =>
      project.workspace.setBuffer(resolvePath(file), text),
    ),

    filesChanged: inTurn((files: readonly string[]) => {
      if (files.some((file) => file.endsWith(SETTINGS_FILE))) reloadSettings();
      else for (const file of files) project.workspace.fileChanged(resolvePath(file));
    }),

    graph: inTurn(() => project.graph()),

    querySites: inTurn((only?: string) =>
      filesOf(only).flatMap((file) => {
        const path = relativeTo(project.workspace.listing.rootOf(file) ?? '/', file);
        return project.queriesIn(file).flatMap((queries) => queries.sites(path));
      }),
    ),

    queryAt: inTurn((cursor, choices = {}) => {
      const file = resolvePath(cursor.file);
      return resolveQuery(
        project.workspace,
        project.applicationsNear(file),
        { ...cursor, file },
        choices,
      );
    }),

    queryFromSql: inTurn(async (sql: string, file?: string, choices?) => {
      const [application] = project.applicationsNear(resolvePath(file ?? options.roots[0] ?? '/'));
      return { ...(await queryFromSql(sql, choices)), schemaId: application?.schema.id };
    }),

    references: inTurn((file: string) => findReferences(project.queriesIn(resolvePath(file)))),

    completions: inTurn((cursor) =>
      findCompletions(project.queriesIn(resolvePath(cursor.file)), cursor),
    ),

    findings: inTurn(async (only?: string) => {
      const functions: FunctionFacts[] = [];
      for (const file of filesOf(only)) {
        for (const queries of project.queriesIn(file)) functions.push(...(await queries.facts()));
      }
      return runChecks({
        schemas: project.graph().schemas,
        entities: project.applications().flatMap((application) => application.entityFacts()),
        functions,
        checksOf: (schema) => adapterOf(schema).checks,
        syntaxOf: (file) => project.workspace.store.syntax(file),
        rules: project.settings.rules,
        file: only && resolvePath(only),
      });
    }),

    connectionOffers: inTurn(() => project.applications().flatMap(({ offers }) => offers)),

    applyIndex: inTurn((request: ApplyIndexRequest) => {
      const schema = project
        .applications()
        .find((application) => application.schema.id === request.schemaId)?.schema;
      if (!schema)
        throw new Error(
          `The workspace no longer has the schema "${request.schemaId}". Explain the query again.`,
        );
      return applyIndex(schema, adapterOf(schema).edits, request, (file) =>
        project.workspace.store.text(file),
      );
    }),
  };
}
