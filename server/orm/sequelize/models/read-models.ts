import { ts } from 'ts-morph';
import { evaluateInPlace } from '../../../adapter/injection/in-place';
import { problemAt, uniqueProblems } from '../../../adapter/source-places';
import { callWithUnknowns } from '../../../evaluator/syntax/calls';
import { classOf } from '../../../evaluator/syntax/classes';
import { scopeAround, valueOfResolved } from '../../../evaluator/syntax/modules';
import { execute } from '../../../evaluator/syntax/statements';
import { Unknown } from '../../../evaluator/values/unknown';
import { Closure, type Value } from '../../../evaluator/values/values';
import { importedPackages } from '../../../model/package-names';
import { boundNames } from '../../../workspace/declarations';
import {
  calleeName,
  decoratorsOf,
  descendants,
  hasModifier,
  nameOf,
  perNode,
} from '../../../workspace/syntax';
import { ConnectionValue, SEQUELIZE } from '../values/package-exports';
import { ASSOCIATING, HOOK } from '../vocabulary';
import type { Connection, Models } from './models';
import { Reader, type Guide, type ReaderContext } from './reader';

type Call = ts.CallExpression | ts.NewExpression;

/** What the statements that have to do with models mention. */
const ABOUT_MODELS = /associat|model|sequelize|database|\bdb\b|\binit/i;

/**
 * Evaluates the start-up code in `files`: first as it runs, in the order of the imports, and then each
 * call that this did not lead to, such as that of a factory which a framework loads.
 */
export function readModels(context: ReaderContext, files: readonly string[]): Models | undefined {
  const sources = files.flatMap((file) => context.workspace.syntax(file) ?? []);
  return sources[0] && new StartUp(context, sources).read(sources[0]);
}

class StartUp implements Guide {
  private readonly reader: Reader;
  private readonly sources: ReadonlyMap<string, ts.SourceFile>;
  private readonly visited = new Set<ts.Node>();

  constructor(
    private readonly context: ReaderContext,
    sources: readonly ts.SourceFile[],
  ) {
    this.sources = new Map(sources.map((source) => [source.fileName, source]));
    this.reader = new Reader(context, this);
  }

  read(anywhere: ts.Node): Models {
    const { reader } = this;
    const { evaluator, registry, decorated, connections } = reader;
    const imported = new Set(
      [...this.sources.values()].flatMap((source) => this.importsOf(source)),
    );
    const rank = (file: string): number =>
      imported.has(file) ? 2 : this.callsIn([file], 'connection').length ? 0 : 1;
    for (const file of [...this.sources.keys()].sort((left, right) => rank(left) - rank(right)))
      this.runFile(file);

    this.findConnections();
    for (const node of [...this.sources.values()].flatMap(decoratedClassesIn))
      this.attempt(node, () => reader.useOf(classOf(evaluator, node), node));
    this.attempt(anywhere, () => decorated.link());
    this.reach('hand-over');
    this.reach('model');
    reader.noteKeys();
    for (const { klass, declaration } of registry.all.filter(
      (model) => !reader.associated.has(model.klass),
    ))
      this.attempt(declaration, () => {
        const associate = evaluator.member(klass, 'associate', declaration);
        if (associate instanceof Closure)
          evaluator.call(associate, [this.models()], declaration, klass);
      });
    this.reach('link');
    this.attempt(anywhere, () => decorated.link());

    const main = reader.main(anywhere);
    this.noteUnplaced(new Set([main, ...connections]));
    const { all, keys, associations, copy } = registry;
    const notes = [...new Set([main, ...all.map(({ connection }) => connection)])].flatMap(
      (each) => each.notes,
    );
    const problems = uniqueProblems([...registry.problems, ...(all.length ? notes : [])]);
    return { copy, evaluator, all, connections, main, keys, associations, problems };
  }

  setsUpModels(file: string): boolean {
    return this.sources.has(file);
  }

  runFile(file: string): void {
    const source = this.sources.get(file);
    if (!source || this.visited.has(source)) return;
    this.visited.add(source);
    for (const other of this.importsOf(source)) this.runFile(other);
    const { evaluator } = this.reader;
    const makesConnection = this.callsIn([file], 'connection').length > 0;
    for (const statement of source.statements) {
      if (ts.isFunctionDeclaration(statement) || ts.isClassDeclaration(statement)) continue;
      const hasCall = callsOf(statement).some((call) => !ts.findAncestor(call, ts.isFunctionLike));
      const isAbout =
        descendants(statement, ts.isCallExpression).length > 0 &&
        ABOUT_MODELS.test(statement.getText());
      if (ts.isVariableStatement(statement)) {
        if (!hasCall && !(isAbout && makesConnection)) continue;
        for (const node of statement.declarationList.declarations)
          for (const name of boundNames(node.name))
            this.attempt(node, () =>
              valueOfResolved(evaluator, { kind: 'declaration', node, name }, node),
            );
      } else if (isAbout || callsOf(statement).length || addsMethod(statement)) {
        const scope = scopeAround(evaluator, statement);
        this.attempt(statement, () =>
          ts.isExportAssignment(statement)
            ? evaluator.evaluate(statement.expression, scope)
            : execute(evaluator, statement, scope),
        );
      }
    }
  }

  findConnections(): void {
    this.reach('connection');
  }

  /** Evaluates the calls of a kind that nothing has led to: by the function around each, else where it stands. */
  private reach(kind: Kind): void {
    const { evaluator, made } = this.reader;
    const isMade = (call: Call): boolean =>
      (kind === 'hand-over' ? evaluator.scopeOfCall : made).has(call);
    for (const call of this.callsIn([...this.sources.keys()], kind)) {
      if (isMade(call) || this.visited.has(call)) continue;
      this.visited.add(call);
      const factory = outermostFunctionAround(call);
      if (factory && kind !== 'connection' && !this.visited.has(factory)) {
        this.visited.add(factory);
        this.attempt(factory, () => this.callFactory(factory));
      }
      if (!isMade(call)) this.attempt(call, () => evaluateInPlace(evaluator, call));
    }
  }

  /** A hook whose model is not known may be any model's, and is a gap wherever its kind of hook runs. */
  private noteUnplaced(connections: Iterable<Connection>): void {
    const { made, registry, evaluator } = this.reader;
    for (const call of this.callsIn([...this.sources.keys()], 'link').filter(
      (each) => !made.has(each),
    )) {
      const name = calleeName(call)?.text ?? '';
      const [first] = call.arguments ?? [];
      const type = name === 'addHook' && first && ts.isStringLiteralLike(first) ? first.text : name;
      const reason = 'it is not known which model it is for';
      if (ASSOCIATING.test(name) || name === 'addScope')
        registry.problems.push(problemAt(calleeName(call), `This is left out: ${reason}.`));
      for (const connection of HOOK.test(type) ? connections : [])
        registry.addHook(connection, type, evaluator.unknown(call, undefined, reason), call);
    }
  }

  private callFactory(node: ts.FunctionLikeDeclaration): void {
    const { evaluator } = this.reader;
    const klass = ts.isClassLike(node.parent) ? classOf(evaluator, node.parent) : undefined;
    if (klass && !hasModifier(node, ts.SyntaxKind.StaticKeyword)) return;
    const factory = klass
      ? evaluator.member(klass, nameOf(node) ?? '', node)
      : new Closure(node, scopeAround(evaluator, node));
    const first = node.parameters[0]?.name.getText() ?? '';
    const known = /^(?:sequelize|conn)/i.test(first)
      ? [new ConnectionValue(), SEQUELIZE]
      : /^models$|^\{/.test(first) && nameOf(node) === 'associate'
        ? [this.models()]
        : [];
    if (factory instanceof Closure)
      callWithUnknowns(factory, { evaluator, node, self: klass }, known);
  }

  /** What `associate` is given: the models by name, and by the keys that the code has for them. */
  private models(): Value {
    const models = this.reader.modelsByName();
    for (const [key, { klass }] of [
      ...this.reader.registry.keys,
      ...this.reader.registry.all.map((model) => [model.klass.name, model] as const),
    ])
      if (!models.members.has(key)) models.members.set(key, klass);
    return models;
  }

  private callsIn(files: readonly string[], kind: Kind): Call[] {
    return files
      .flatMap((file) => callsOf(this.sources.get(file) as ts.Node))
      .filter((call) => kindOf(call) === kind);
  }

  private importsOf({ text, fileName }: ts.SourceFile): string[] {
    return importedPackages(text).flatMap((specifier) => {
      const target = this.context.workspace.names.module(specifier, fileName);
      return target.kind === 'file' && this.sources.has(target.file) ? target.file : [];
    });
  }

  private attempt(node: ts.Node, work: () => unknown): void {
    const stopped = this.reader.evaluator.attempt(node, () => void work());
    if (stopped instanceof Unknown && callsOf(node).length)
      this.reader.registry.problems.push(
        problemAt(
          node.getFirstToken() ?? node,
          `Models may be missing from here on: ${stopped.reason}.`,
        ),
      );
  }
}

/** A `hand-over` gives the connection to the code that defines a model, and so decides their order. */
type Kind = 'connection' | 'hand-over' | 'model' | 'link';

const callsOf = perNode((node: ts.Node): Call[] =>
  descendants(node, ts.isCallOrNewExpression).filter(kindOf),
);

/** By its look alone. */
function kindOf(call: Call): Kind | undefined {
  const name = calleeName(call)?.text ?? '';
  const count = call.arguments?.length ?? 0;
  if (ts.isNewExpression(call))
    return /^Sequelize/.test(name) && !name.endsWith('Error') ? 'connection' : undefined;
  if (/SequelizeModule\.forRoot/.test(call.expression.getText())) return 'connection';
  if ((name === 'define' && count > 1) || (name === 'init' && count === 2)) return 'model';
  if (
    /^(?:init\w*|)$/.test(name) &&
    /^(?:this\.)?sequelize$/.test(call.arguments[0]?.getText() ?? '')
  )
    return 'hand-over';
  const isLink =
    ASSOCIATING.test(name) || /^(?:add(?:Scope|Hook|Models)|removeAttribute|sync)$/.test(name);
  return isLink || (HOOK.test(name) && ts.isPropertyAccessExpression(call.expression))
    ? 'link'
    : undefined;
}

/** `User.findByLogin = …`, or the same on a prototype. */
function addsMethod(statement: ts.Statement): boolean {
  return (
    ts.isExpressionStatement(statement) &&
    /^[A-Z]\w*(?:\.prototype)?\.\w+\s*=[^=]/.test(statement.getText())
  );
}

function decoratedClassesIn(source: ts.SourceFile): ts.ClassDeclaration[] {
  return source.statements
    .filter(ts.isClassDeclaration)
    .filter(
      (node) => decoratorsOf(node).length > 0 && !hasModifier(node, ts.SyntaxKind.AbstractKeyword),
    );
}

function outermostFunctionAround(node: ts.Node): ts.FunctionLikeDeclaration | undefined {
  const inner = ts.findAncestor(node.parent, ts.isFunctionLike) as
    ts.FunctionLikeDeclaration | undefined;
  return inner && (outermostFunctionAround(inner) ?? inner);
}
