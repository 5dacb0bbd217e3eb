// The entry point of the analysis worker.
import { parentPort, workerData } from 'node:worker_threads';
import { createAnalysis } from '../../analysis/create-analysis';
import { compareCode } from '../../diff/compare-code';
import { findBase } from '../../diff/find-base';
import { toDbml } from '../../formats/dbml';
import { schemaToDdl } from '../../formats/ddl';
import { toMermaid } from '../../formats/mermaid';
import type { AnalysisOptions } from '../../model/analysis';
import { diffGraphs, type GraphPatch } from '../../model/graph-patch';
import type { ExportFormat } from '../../model/protocol';
import type { Graph, Schema } from '../../model/schema';
import { formatSql } from '../../sql/format';
import { requireSchema } from '../require-schema';
import type { WorkerApi, WorkerCall, WorkerReply } from './messages';

const EXPORTERS: Record<ExportFormat, (schema: Schema) => string> = {
  mermaid: toMermaid,
  dbml: toDbml,
  sql: schemaToDdl,
};

const options = workerData as AnalysisOptions;
const analysis = createAnalysis(options);
let lastSent: Graph | undefined;

const api: WorkerApi = {
  setBuffer: (file, text) => analysis.setBuffer(file, text),
  filesChanged: (files) => analysis.filesChanged(files),
  queryFiles: () => analysis.queryFiles(),
  querySites: (file) => analysis.querySites(file),
  queryAt: (cursor, choices) => analysis.queryAt(cursor, choices),
  queryAfter: (edits, cursor, choices) => analysis.queryAfter(edits, cursor, choices),
  surroundings: (query) => analysis.surroundings(query),
  queryFromSql: (sql, file, choices) => analysis.queryFromSql(sql, file, choices),
  sendersOf: (statements) => analysis.sendersOf(statements),
  indexQueries: (topics) => analysis.indexQueries(topics),
  references: (file) => analysis.references(file),
  filesNaming: (name) => analysis.filesNaming(name),
  propertyUses: (request) => analysis.propertyUses(request),
  columnsRenamedWith: (declarations, newName) => analysis.columnsRenamedWith(declarations, newName),
  completions: (cursor) => analysis.completions(cursor),
  findings: (file) => analysis.findings(file),
  planningSettings: () => analysis.planningSettings(),
  connectionOffers: () => analysis.connectionOffers(),
  rewriteEdit: (request) => analysis.rewriteEdit(request),
  applyIndex: (request) => analysis.applyIndex(request),
  applyIndexes: (request) => analysis.applyIndexes(request),
  indexStates: (request) => analysis.indexStates(request),

  graphPatch: async () => patchTo(await analysis.graph()),
  firstGraphPatch: async () => patchTo(await analysis.firstGraph()),
  changesSince: (revision) => compareCode(findBase(revision, options.roots[0] ?? '.'), options),
  formatSql: async (statements) => statements.map((sql) => formatSql(sql)),
  exportSchema: async (schemaId, format) =>
    EXPORTERS[format](requireSchema(await analysis.graph(), schemaId)),
};

function patchTo(graph: Graph): GraphPatch | undefined {
  const patch = diffGraphs(lastSent, graph);
  lastSent = graph;
  return patch;
}

parentPort?.on('message', async ({ method, args }: WorkerCall) => {
  const reply = (message: WorkerReply): void => parentPort?.postMessage(message);
  try {
    reply({ kind: 'result', value: await Reflect.apply(api[method], api, args) });
  } catch (error) {
    reply({ kind: 'error', error });
  }
});
