import { ts } from 'ts-morph';
import {
  calleeName,
  chainStart,
  descendants,
  nameOf,
  perNode,
  unwrap,
} from '../../workspace/syntax';
import type { Workspace } from '../../workspace/workspace';
import { searchOnce } from './searches';

/** What a container is told to give for a token, as it is written. */
export interface Registration {
  readonly token: ts.Expression;
  /** `alias`: whatever another token gives. */
  readonly kind: 'class' | 'alias' | 'value' | 'factory';
  readonly source: ts.Expression | ts.ClassDeclaration | ts.MethodDeclaration;
  /** The tokens of a factory's arguments. */
  readonly inject?: ts.Expression;
}

/** The packages whose containers are told by calls and decorators. Nest's is told by `provide`. */
const CONTAINER_PACKAGE = /['"](?:typedi|tsyringe|inversify[\w-]*)['"]/;
const PROVIDER = /\bprovide\s*:/;
const BINDING = /\bbind[<(][^;]{0,200}?\)\s*\.to[A-Z(<]/;

const KIND_OF_KEY = new Map<string | undefined, Registration['kind']>([
  ['useClass', 'class'],
  ['type', 'class'],
  ['useExisting', 'alias'],
  ['useToken', 'alias'],
  ['useValue', 'value'],
  ['value', 'value'],
  ['useFactory', 'factory'],
  ['factory', 'factory'],
]);

const KIND_OF_METHOD = new Map<string | undefined, Registration['kind']>([
  ['register', 'class'],
  ['registerSingleton', 'class'],
  ['registerType', 'class'],
  ['registerInstance', 'value'],
  ['set', 'value'],
]);

const KIND_OF_BINDING = new Map<string | undefined, Registration['kind']>([
  ['to', 'class'],
  ['toService', 'alias'],
  ['toConstantValue', 'value'],
  ['toDynamicValue', 'factory'],
]);

/** The application's registrations. With `word`, those whose token has it, which spares parsing the rest. */
export function findRegistrations(workspace: Workspace, word?: string): Registration[] {
  return searchOnce(workspace, `registrations ${word}`, () =>
    workspace.filesMatching(PROVIDER, CONTAINER_PACKAGE, BINDING).flatMap((file) => {
      const words = workspace.memos.get(`tokens ${file}`, () => tokenWordsOf(workspace, file));
      const source = (word ? words.has(word) : words.size) ? workspace.syntax(file) : undefined;
      const all = source ? registrationsIn(source) : [];
      return word ? all.filter(({ token }) => wordsOf(token).includes(word)) : all;
    }),
  );
}

/** The names and strings that a token is written with. */
export const wordsOf = perNode(
  (token: ts.Node): string[] => token.getText().match(/[\w$]+/g) ?? [],
);

/** More than the words of a file's tokens, and never fewer, from its text alone. */
function tokenWordsOf({ store, memos, listing }: Workspace, file: string): Set<string> {
  memos.read(file);
  const text = listing.isTest(file) ? '' : (store.text(file) ?? '');
  const tokens = text.match(
    /\b(?:provide|token|id)\s*:\s*.*|\b(?:register\w*|set|bind|Service|provide)(?:<.*?>)?\(\s*.*/g,
  );
  return new Set(tokens?.join(' ').match(/[\w$]+/g));
}

const registrationsIn = perNode((source: ts.SourceFile): Registration[] => {
  const hasContainer = CONTAINER_PACKAGE.test(source.text);
  const keys = hasContainer ? ['provide', 'token', 'id'] : ['provide'];
  const mayRegister = (node: ts.Node): node is ts.ObjectLiteralExpression | ts.CallExpression =>
    ts.isObjectLiteralExpression(node) || ts.isCallExpression(node);
  return descendants(source, mayRegister).flatMap((node) => {
    if (ts.isCallExpression(node)) return binding(node) ?? (hasContainer ? call(node) : []);
    const token = keys.map((key) => expressionOf(node, key)).find(Boolean);
    return token ? provider(token, node) : [];
  });
});

/** `{ useClass }` and its kin. */
function provider(token: ts.Expression, object: ts.ObjectLiteralExpression): Registration[] {
  return object.properties.flatMap((property) => {
    const kind = KIND_OF_KEY.get(nameOf(property));
    const source = ts.isMethodDeclaration(property) ? property : valueOf(property);
    return kind && source ? { token, kind, source, inject: expressionOf(object, 'inject') } : [];
  });
}

/** `bind(token).to(Class)` */
function binding(node: ts.CallExpression): Registration | undefined {
  const kind = KIND_OF_BINDING.get(calleeName(node)?.text);
  const bind = kind && ts.isPropertyAccessExpression(node.expression) && node.expression.expression;
  if (!bind || !ts.isCallExpression(bind) || calleeName(bind)?.text !== 'bind') return undefined;
  const [[token], [source]] = [bind.arguments, node.arguments];
  return token && source && { token, kind, source };
}

/** `container.register(token, …)`, `Container.set(token, value)` and `@Service(token)`. */
function call(node: ts.CallExpression): Registration[] {
  const name = calleeName(node)?.text ?? '';
  const [first, second] = node.arguments;
  if (!first) return [];
  if (ts.isDecorator(node.parent)) {
    const source = node.parent.parent;
    const token = ts.isObjectLiteralExpression(first) ? expressionOf(first, 'id') : first;
    const isService = /^(?:Service|provide)$/.test(name) && ts.isClassDeclaration(source);
    return isService && token ? [{ token, kind: 'class', source }] : [];
  }
  const kind = KIND_OF_METHOD.get(name);
  if (!kind || !second) return [];
  if (name === 'set' && !/container/i.test(chainStart(node).getText())) return [];
  const source = unwrap(second);
  return name === 'register' && ts.isObjectLiteralExpression(source)
    ? provider(first, source)
    : [{ token: first, kind, source }];
}

function expressionOf(object: ts.ObjectLiteralExpression, key: string): ts.Expression | undefined {
  const property = object.properties.find((candidate) => nameOf(candidate) === key);
  return property && valueOf(property);
}

function valueOf(property: ts.ObjectLiteralElementLike): ts.Expression | undefined {
  if (ts.isShorthandPropertyAssignment(property)) return property.name;
  return ts.isPropertyAssignment(property) ? property.initializer : undefined;
}
