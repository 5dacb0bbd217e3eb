import { escapeRegExp } from 'es-toolkit/compat';
import { ts } from 'ts-morph';
import type { Problem } from '../../model/source';
import { declarationsOf } from '../../workspace/declarations';
import {
  calleeName,
  decoratorsOf,
  descendants,
  syntaxErrorOf,
  unwrap,
} from '../../workspace/syntax';
import type { Workspace } from '../../workspace/workspace';
import { mayDecorateEntity } from './entity-decorators';
import type { Mapping } from './mapping';
import type { MappingReader } from './mapping-reader';

/** Each starts with a plain character, which makes it several times faster to look for. */
const DECORATOR = /@(?<=(?:^|[;}]|\{ |\bexport|\bdefault)[ \t]*@)[\w$]/m;

interface FileEntities {
  readonly entities: readonly Mapping[];
  readonly problems: readonly Problem[];
  /** Top-level functions that hold a decorated class or an EntitySchema, and so may make entities. */
  readonly factories: readonly string[];
  /** Whether its text has the look of an entity, whatever came of reading it. */
  readonly wasParsed: boolean;
}

/** Finds the workspace's entities. Files are parsed only if their text could declare one. */
export class EntityFinder {
  private readonly lastGood = new Map<string, FileEntities>();
  /** Matches the text of a file that may declare an entity without decorators. */
  private readonly schemaText: RegExp;

  constructor(
    private readonly workspace: Workspace,
    private readonly reader: MappingReader,
  ) {
    const { schemaFunction } = reader.notation;
    this.schemaText = schemaFunction
      ? new RegExp(`EntitySchema|${schemaFunction}`)
      : /EntitySchema/;
  }

  find(): { entities: Mapping[]; problems: Problem[] } {
    const { listing } = this.workspace;
    const files = this.workspace.filesMatching(DECORATOR, this.schemaText);
    const inApplication = this.findIn(files.filter((file) => !listing.isTest(file)));
    // Entities in tests are fixtures, unless there are no others.
    return inApplication.entities.length ? inApplication : this.findIn(files);
  }

  private findIn(files: readonly string[]): { entities: Mapping[]; problems: Problem[] } {
    const found = files.map((file) => this.inFile(file));
    const made = found
      .flatMap(({ factories }) => factories)
      .flatMap((factory) => this.madeBy(factory));
    const entities = new Map(
      [...found.flatMap((file) => file.entities), ...made].map((entity) => [entity.key, entity]),
    );
    return {
      entities: [...entities.values()],
      problems: found.flatMap(({ problems }) => problems),
    };
  }

  private inFile(file: string): FileEntities {
    const { memos, store } = this.workspace;
    const current = memos.get(`entities ${this.reader.notation.package} ${file}`, () =>
      this.read(file),
    );
    const error =
      current.wasParsed || this.lastGood.has(file) ? syntaxErrorOf(store.syntax(file)) : undefined;
    if (!error) {
      if (current.entities.length) this.lastGood.set(file, current);
      else this.lastGood.delete(file);
      return current;
    }
    const lastGood = store.isUnsaved(file) ? this.lastGood.get(file) : undefined;
    const consequence = lastGood
      ? 'Its entities are shown as they last parsed.'
      : 'Its entities may be incomplete.';
    return {
      ...(lastGood ?? current),
      problems: [
        {
          message: `This file has a syntax error: ${error.message} ${consequence}`,
          span: error.span,
          kind: 'unresolved',
        },
      ],
    };
  }

  private read(file: string): FileEntities {
    this.workspace.memos.read(file);
    const source = this.isWorthParsing(file) ? this.workspace.syntax(file) : undefined;
    if (!source) return { entities: [], problems: [], factories: [], wasParsed: false };
    const declared = topLevelValues(source);
    const mappings = declared
      .filter(([, node]) => this.mayBeEntity(node))
      .flatMap(([name]) => this.reader.read(file, name) ?? []);
    if (this.schemaText.test(source.text))
      mappings.push(
        ...namelessSchemasIn(source, this.isSchema).flatMap(
          (node, index) => this.reader.readNameless(node, index) ?? [],
        ),
      );
    const holdsEntity = (node: ts.Node): node is ts.Node =>
      ts.isClassLike(node) ? decoratorsOf(node).length > 0 : this.isSchema(node);
    const isFunction = (node: ts.Node): boolean =>
      ts.isFunctionLike(ts.isVariableDeclaration(node) ? node.initializer : node);
    return {
      entities: mappings.filter((mapping) => this.isEntity(mapping)),
      // A class with columns whose own decorator cannot be read may well be an entity.
      problems: mappings
        .filter((mapping) => !this.isEntity(mapping) && mapping.decorations.length)
        .flatMap(({ problems }) => problems),
      factories: declared
        .filter(([, node]) => isFunction(node) && descendants(node, holdsEntity).length)
        .map(([name]) => name),
      wasParsed: true,
    };
  }

  private isWorthParsing(file: string): boolean {
    const { workspace } = this;
    const { notation } = this.reader;
    if (notation.isLibraryFile(workspace, file)) return false;
    return (
      this.schemaText.test(workspace.store.text(file) ?? '') ||
      mayDecorateEntity(workspace, notation, file)
    );
  }

  private readonly isSchema = (node: ts.Node): node is ts.Expression =>
    ts.isNewExpression(node)
      ? /Schema$/.test(calleeName(node)?.text ?? '')
      : ts.isCallExpression(node) &&
        (calleeName(node)?.text ?? '') === this.reader.notation.schemaFunction;

  private isEntity({ decorations }: Mapping): boolean {
    return decorations.some(({ decorator }) => this.reader.notation.tableDecorators.has(decorator));
  }

  private mayBeEntity(node: ts.Node): boolean {
    const value = ts.isVariableDeclaration(node) ? node.initializer : node;
    return (
      value !== undefined &&
      (ts.isClassDeclaration(value)
        ? decoratorsOf(value).length > 0
        : this.isSchema(unwrap(value as ts.Expression)))
    );
  }

  /** `export const Log = createLogEntity('log')`. */
  private madeBy(factory: string): Mapping[] {
    const { workspace } = this;
    const call = new RegExp(`(?:=|default)\\s*${escapeRegExp(factory)}\\s*[(<]`);
    const files = workspace.filesMatching(call).filter((file) => !workspace.listing.isTest(file));
    return files.flatMap((file) => {
      const source = workspace.syntax(file);
      return (source ? topLevelValues(source) : []).flatMap(([name, node]) => {
        const value = ts.isVariableDeclaration(node) ? node.initializer : node;
        const isMade = value && ts.isCallExpression(value) && calleeName(value)?.text === factory;
        const mapping = isMade ? this.reader.read(file, name) : undefined;
        return mapping && this.isEntity(mapping) ? [mapping] : [];
      });
    });
  }
}

function topLevelValues(source: ts.SourceFile): [string, ts.Node][] {
  const { value, exports } = declarationsOf(source);
  const nameless = exports.get('default');
  return typeof nameless === 'object' && 'node' in nameless
    ? [...value, ['default', nameless.node]]
    : [...value];
}

/** Those that no top-level variable holds: `exports.User = new EntitySchema(…)`, or one in a list. */
function namelessSchemasIn(
  source: ts.SourceFile,
  isSchema: (node: ts.Node) => node is ts.Expression,
): ts.Expression[] {
  const named = topLevelValues(source).flatMap(([, node]) => {
    const value = ts.isVariableDeclaration(node) ? node.initializer : node;
    return value ? unwrap(value as ts.Expression) : [];
  });
  return descendants(source, isSchema).filter(
    (node) => !named.includes(node) && !ts.findAncestor(node, ts.isFunctionLike),
  );
}
