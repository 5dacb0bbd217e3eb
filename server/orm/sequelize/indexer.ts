import type { IndexedApplication, Indexer, IndexerContext } from '../../adapter/indexer';
import type { Vocabulary } from '../../adapter/queries/vocabulary';
import { uniqueProblems } from '../../adapter/source-places';
import { groupBy } from '../../model/group-by';
import type { Schema } from '../../model/schema';
import type { Problem } from '../../model/source';
import { isInside, relativeTo } from '../../workspace/paths';
import { copyFor } from './library';
import { migrationSet } from './migrations/migration-set';
import { associationsOf, describeModels } from './models/describe-models';
import type { Models } from './models/models';
import { readModels } from './models/read-models';
import { QueryHost } from './queries/query-host';
import type { SequelizeContext } from './queries/session';
import { vocabularyWith } from './vocabulary';

const MAKES_CONNECTION = /\bnew\s+(?:\w+\.)*Sequelize\w*\s*\(|SequelizeModule\.forRoot/;
const DEFINES_MODEL = /@Table\b|\.(?:define|init)\s*[(<]/;
const LINKS_MODELS =
  /\.(?:belongsTo(?:Many)?|has(?:One|Many)|associate|add(?:Scope|Hook|Models))\s*\(|\b[A-Z]\w*\.(?:before|after)[A-Z]\w+\(|[sS]equelize\.sync\(|(?:\)|\.init\w*)\((?:this\.)?sequelize[,)]/;
const MENTIONS_LIBRARY = /[sS]equelize|\bDataTypes\b|\bextends\s+\w*Model\b/;
const HAS_OPTIONS = /\bdialect\b['"]?\s*[:,]/;
const RUNS_APART = /\/(?:migrations?|seed(?:er)?s?)\//i;

interface Read {
  readonly root: string;
  readonly models: Models;
  readonly described: Pick<Schema, 'tables' | 'entities'>;
}

/** Each package that sets up models is an application. */
export class SequelizeIndexer implements Indexer {
  private vocabulary: { readonly key: string; readonly words: Vocabulary } | undefined;

  constructor(private readonly context: IndexerContext) {}

  index(): ReturnType<Indexer['index']> {
    const { workspace } = this.context;
    const mentions = new Set(workspace.filesMatching(MENTIONS_LIBRARY));
    const files = [
      ...new Set([
        ...this.ownFiles(MAKES_CONNECTION),
        ...this.ownFiles(DEFINES_MODEL).filter((file) => mentions.has(file)),
        ...this.ownFiles(LINKS_MODELS),
      ]),
    ].sort();
    const groups = [...groupBy(files, (file) => this.rootOf(file))].filter(([, own]) =>
      own.some((file) => mentions.has(file)),
    );
    const all = groups.flatMap(([root, own]) => this.read(root, own) ?? []);
    // One package may hold the models that another connects.
    const isTakenIn = (read: Read): boolean =>
      !read.models.connections.some(
        ({ node }) => node && isInside(read.root, node.getSourceFile().fileName),
      ) &&
      read.models.all.every(({ declaration }) =>
        all.some(
          (other) =>
            other !== read &&
            other.models.connections.length > 0 &&
            other.models.all.some((model) => model.declaration === declaration),
        ),
      );
    const reads = all.filter((read) => !isTakenIn(read));
    const vocabulary = this.vocabularyOf(reads);
    const problems: Problem[] = reads.flatMap(({ models }) => [
      ...models.problems,
      ...(models.copy.problem ? [models.copy.problem] : []),
    ]);
    const applications = reads.map((read) => this.applicationOf(read, vocabulary, problems));
    return { applications, problems: uniqueProblems(problems) };
  }

  private read(root: string, files: readonly string[]): Read | undefined {
    const { workspace, settings, trusted } = this.context;
    const near = (pattern: RegExp): string[] => {
      const found = this.ownFiles(pattern);
      const own = found.filter((file) => this.rootOf(file) === root);
      return own.length ? own : found;
    };
    const optionFiles = this.ownFiles(HAS_OPTIONS).filter((file) => this.rootOf(file) === root);
    const all = [...new Set([...files, ...(optionFiles.length ? [] : near(MAKES_CONNECTION))])];
    return workspace.memos.get(['sequelize models', ...all, ...optionFiles].join('\0'), () => {
      const copy = copyFor(trusted ? workspace.packages : undefined, `${root}/index.ts`);
      const models = readModels({ workspace, env: settings.env ?? {}, copy, optionFiles }, all);
      return models && { root, models, described: describeModels(models) };
    });
  }

  private applicationOf(
    { root, models, described }: Read,
    vocabulary: Vocabulary,
    problems: Problem[],
  ): IndexedApplication {
    const { workspace, settings } = this.context;
    const { listing, packages } = workspace;
    const anyFile = `${root}/index.ts`;
    const base = listing.rootOf(anyFile) ?? root;
    const path = [base.replace(/.*\//, ''), relativeTo(base, root)].filter(Boolean).join('/');
    const otherVersion = /^\D*([0-57-9])\./.exec(
      packages.declaredRange('sequelize', anyFile) ?? '',
    )?.[1];
    if (otherVersion)
      problems.push({
        message: `Sequelize ${otherVersion} is not supported. Its models are read as Sequelize 6 would read them.`,
        kind: 'assumption',
      });
    const context: SequelizeContext = { workspace, env: settings.env ?? {}, models, otherVersion };
    return {
      schema: {
        id: `${path} (sequelize)`,
        name: packages.owning(anyFile)?.name ?? path,
        root,
        dialect: models.main.dialect,
        library: models.copy.info,
        ...described,
      },
      vocabulary,
      offers: [...new Set([models.main, ...models.connections])].flatMap(
        ({ offer }) => offer ?? [],
      ),
      migrations: () => migrationSet(context, root),
      entityFacts: () => [],
      openSession: (options) => new QueryHost(context, options),
    };
  }

  /** One for all applications, since a file is surveyed once for each vocabulary. */
  private vocabularyOf(reads: readonly Read[]): Vocabulary {
    const associations = reads
      .flatMap(({ models }) => models.all)
      .flatMap(({ real }) => associationsOf(real));
    const accessors = [
      ...new Set(
        associations.flatMap((association) => Object.values<string>(association.accessors)),
      ),
    ];
    const key = accessors.join();
    if (this.vocabulary?.key !== key) this.vocabulary = { key, words: vocabularyWith(accessors) };
    return this.vocabulary.words;
  }

  private ownFiles(pattern: RegExp): string[] {
    const { workspace } = this.context;
    const { listing } = workspace;
    return workspace
      .filesMatching(pattern)
      .filter(
        (file) =>
          !listing.isTest(file) && !RUNS_APART.test(file.slice(listing.rootOf(file)?.length)),
      );
  }

  private rootOf(file: string): string {
    const { listing, packages } = this.context.workspace;
    const base = listing.rootOf(file) ?? '/';
    const owner = packages.owning(file)?.folder;
    return owner && owner.length > base.length ? owner : base;
  }
}
