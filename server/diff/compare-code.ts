import { memoize, uniq } from 'es-toolkit';
import { createAnalysis } from '../analysis/create-analysis';
import { entryOf, newEntries, type BaselineEntry } from '../checks/baseline';
import type { Analysis, AnalysisOptions, Overview, SurveyedCall } from '../model/analysis';
import type { CodeChanges, ComparedApp, SchemaChange, Sides, Suspect } from '../model/changes';
import type { Finding } from '../model/finding';
import type { Control } from '../model/inspector';
import type { Graph } from '../model/schema';
import { loadSqlParser, type SqlParser } from '../sql/parse';
import { findRelations } from '../sql/tree';
import { REAL_DISK, type Disk } from '../workspace/disk';
import { FileStore } from '../workspace/file-store';
import { Git } from '../workspace/git';
import { resolvePath } from '../workspace/paths';
import { BaseDisk } from './base-disk';
import { bearsOn } from './bears-on';
import { compareSchemas, pairApps } from './compare-schemas';
import { matchSites, type Known } from './match-sites';
import { SqlIdentity } from './sql-identity';
import { pairVariants, usualOf, variantsOf, type Variant } from './variants';

type Side = Overview & { readonly graph: Graph };
type Call = SurveyedCall & Known;
type Pair = Partial<Sides<Call>> & Pick<Suspect, 'causes' | 'isEdited'>;

/**
 * Reads the working tree and a commit with one analysis, which is told of the files that differ.
 * So what the two have in common is parsed once.
 */
export async function compareCode(
  commit: string,
  options: AnalysisOptions,
  { onProgress }: Control = {},
): Promise<CodeChanges> {
  const root = resolvePath(options.roots[0] ?? '.');
  const base = new BaseDisk(new Git(root, options.roots), commit);
  const edited = new Set(base.differing.keys());
  if (!edited.size)
    return { commit, apps: [], schema: [], suspects: [], findings: [], problems: [] };

  let disk = REAL_DISK;
  const analysis = createAnalysis(
    { ...options, since: commit },
    {
      readText: (file) => disk.readText(file),
      statOf: (file) => disk.statOf(file),
      readFolder: (folder) => disk.readFolder(folder),
    },
  );
  const turnTo = (other: Disk): Promise<void> => {
    disk = other;
    return analysis.filesChanged([...edited]);
  };
  const read = async (): Promise<Side> => ({
    graph: await analysis.graph(),
    ...(await analysis.overview()),
  });

  onProgress?.('Reading the working tree', 0);
  const after = await read();
  onProgress?.(`Reading ${commit.slice(0, 7)}`, 0.4);
  await turnTo(base);
  const before = await read();

  const parser = await loadSqlParser();
  const identity = new SqlIdentity(parser);
  const apps = pairApps({ before: before.graph.schemas, after: after.graph.schemas });
  const schema = apps.flatMap(compareSchemas);
  const pairs = differingCalls({ before, after }, { apps, schema, edited, identity, parser });

  onProgress?.('Working out the queries that differ', 0.7);
  const earlier = await variantsOfSide(pairs, 'before', analysis);
  await turnTo(REAL_DISK);
  const later = await variantsOfSide(pairs, 'after', analysis);
  const suspects = pairs.map((pair): Suspect => {
    const { site, schemaId } = (pair.after ?? pair.before) as Call;
    const sides = { before: earlier.get(pair) ?? [], after: later.get(pair) ?? [] };
    return {
      site,
      schemaId: apps.find((app) => (pair.after ? app.after : app.before).id === schemaId)?.after.id,
      isEdited: pair.isEdited,
      hasOtherSql: !identity.isSameQuery(pair),
      causes: pair.causes,
      variants: pairVariants(sides, identity),
    };
  });

  const known = new Set(before.graph.problems.map(({ message }) => message));
  const concerned = new Set([...schema, ...suspects].map(({ schemaId }) => schemaId));
  return {
    commit,
    apps: apps.filter((app) => concerned.has(app.after.id)),
    schema,
    suspects,
    findings: newFindings({ before: before.findings, after: after.findings }, base, root),
    problems: after.graph.problems.filter(({ message }) => !known.has(message)),
  };
}

interface Context {
  readonly apps: readonly ComparedApp[];
  readonly schema: readonly SchemaChange[];
  readonly edited: ReadonlySet<string>;
  readonly identity: SqlIdentity;
  readonly parser: SqlParser;
}

/** The calls that come, go or send something else, and those that a schema change bears on. */
function differingCalls(
  sides: Sides<Side>,
  { apps, schema, edited, identity, parser }: Context,
): Pair[] {
  const firstTableIn = memoize((sql: string): string => {
    try {
      return findRelations(parser.parse(sql))[0]?.relname ?? '';
    } catch {
      return '';
    }
  });
  const known = (call: SurveyedCall): Call => ({
    ...call,
    signature: identity.withValues(call),
    // Most calls are paired before this is asked for.
    get table() {
      return firstTableIn(call.statements[0]?.sql ?? '');
    },
  });
  const causesOf = ({ schemaId, statements }: Call): SchemaChange[] => {
    const app = apps.find(({ after }) => after.id === schemaId);
    const texts = uniq(statements.map(({ sql }) => sql));
    return schema.filter(
      (change) =>
        app &&
        change.schemaId === schemaId &&
        texts.some((sql) => bearsOn(change, sql, app, parser)),
    );
  };
  return matchSites({ before: sides.before.calls.map(known), after: sides.after.calls.map(known) })
    .map((pair) => ({
      ...pair,
      causes: pair.before && pair.after ? causesOf(pair.after) : [],
      isEdited: !pair.after || edited.has(pair.after.site.span.file),
    }))
    .filter(({ before, after, causes }) => before?.signature !== after?.signature || causes.length);
}

async function variantsOfSide(
  pairs: readonly Pair[],
  side: keyof Sides<Call>,
  analysis: Analysis,
): Promise<Map<Pair, Variant[]>> {
  const variants = new Map<Pair, Variant[]>();
  for (const pair of pairs) {
    const site = pair[side]?.site;
    if (site && needsBranches(pair)) variants.set(pair, await variantsOf(site, analysis));
    else if (site) variants.set(pair, [await usualOf(site, analysis)]);
  }
  return variants;
}

/** Each branch costs an evaluation, and one that an entity has changed says what the default one does. */
function needsBranches({ before, after, isEdited, causes }: Pair): boolean {
  if (!before || !after) return false;
  const startsAlike = before.statements[0]?.sql === after.statements[0]?.sql;
  return isEdited || startsAlike || causes.some(({ subject }) => subject === 'index');
}

/** Code moves only between files that differ, so those count as one. */
function newFindings(findings: Sides<readonly Finding[]>, base: BaseDisk, root: string): Finding[] {
  const placeOf = ({ rule, message, span }: Finding): string =>
    JSON.stringify([rule, message, span]);
  const entriesOf = (
    own: readonly Finding[],
    other: readonly Finding[],
    disk: Disk,
  ): Map<BaselineEntry, Finding> => {
    const store = new FileStore(disk);
    const unmoved = new Set(other.map(placeOf));
    return new Map(
      own
        .filter((finding) => !unmoved.has(placeOf(finding)))
        .map((finding) => {
          const { file } = finding.span;
          const entry = entryOf(finding, root, store.syntax(file));
          return [base.differing.has(file) ? { ...entry, file: '' } : entry, finding];
        }),
    );
  };
  const after = entriesOf(findings.after, findings.before, REAL_DISK);
  const before = entriesOf(findings.before, findings.after, base);
  const fresh = newEntries([...after.keys()], [...before.keys()]);
  return [...after].filter(([entry]) => fresh.has(entry)).map(([, finding]) => finding);
}
