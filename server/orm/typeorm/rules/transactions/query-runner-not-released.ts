import { ts } from 'ts-morph';
import type { Report, Rule } from '../../../../checks/rule';
import { alwaysLeaves } from '../../../../checks/support/control-flow';
import {
  calleeName,
  contains,
  descendants,
  isMemberName,
  outermostWrapper,
  spanOf,
} from '../../../../workspace/syntax';

export const queryRunnerNotReleased: Rule = {
  id: 'query-runner-not-released',
  severity: 'warning',
  summary: 'On some path a query runner keeps its connection.',
  isMildInScripts: true,
  *check(project) {
    for (const source of project.sourcesMatching(/\.createQueryRunner\(/)) {
      for (const call of descendants(source, ts.isCallExpression)) {
        const name = calleeName(call);
        const leak = name?.text === 'createQueryRunner' ? leakOf(call) : undefined;
        if (!name || !leak) continue;
        const message =
          `This query runner is ${leak.message}, and then keeps its connection until the pool is ` +
          'empty. Call release() in a finally block.';
        yield { message, span: spanOf(name), mild: leak.mild };
      }
    }
  },
};

function leakOf(creation: ts.CallExpression): Pick<Report, 'message' | 'mild'> | undefined {
  const { parent } = outermostWrapper(creation);
  const owner = ts.findAncestor(creation, ts.isFunctionLike) as
    ts.FunctionLikeDeclaration | undefined;
  if (!owner?.body) return undefined;
  if (ts.isPropertyAccessExpression(parent))
    return /^(connection|dataSource)$/.test(parent.name.text)
      ? undefined
      : { message: 'never released' };
  const name = ts.isVariableDeclaration(parent)
    ? parent.name
    : ts.isBinaryExpression(parent)
      ? parent.left
      : undefined;
  const declaration = descendants(owner.body, ts.isVariableDeclaration).find(
    (each) => each.name.getText() === name?.getText(),
  );
  if (
    !name ||
    !ts.isIdentifier(name) ||
    !declaration ||
    declaration.parent.flags & ts.NodeFlags.Using
  )
    return undefined;

  const uses = descendants(owner.body, ts.isIdentifier).filter(
    (use) => use.text === name.text && use.pos >= creation.end && !isMemberName(use),
  );
  const releases = uses.filter((use) =>
    /^[\w$]+[?!]?(\.manager)?\.release\b/.test(
      use.getSourceFile().text.slice(use.getStart(), use.end + 20),
    ),
  );
  const isDeferred = releases.some((use) => ts.findAncestor(use, ts.isFunctionLike) !== owner);
  if (!uses.length || isDeferred || uses.some(isGivenAway)) return undefined;
  // Whoever is handed it may release it.
  if (!releases.length)
    return {
      message: 'never released',
      mild: uses.some(({ parent }) => ts.isCallExpression(parent)),
    };

  const {
    held,
    exits: [exit],
  } = follow(owner.body, false, { uses, releases });
  if (!exit) return held ? { message: 'not released on every path' } : undefined;
  const line = spanOf(exit.node).start.line;
  return { message: `not released when line ${line} ${exit.throws ? 'throws' : 'returns'}` };
}

/** Returned or stored, and so somebody else's to release. */
function isGivenAway(use: ts.Node): boolean {
  const { parent } = outermostWrapper(use);
  const isStored =
    ts.isBinaryExpression(parent) && parent.operatorToken.getText() === '=' && parent.right === use;
  const isPacked = ts.isObjectLiteralElement(parent) && !ts.isCallExpression(parent.parent.parent);
  return (
    isStored ||
    isPacked ||
    ts.isReturnStatement(parent) ||
    ts.isNewExpression(parent) ||
    ts.isArrayLiteralExpression(parent)
  );
}

interface Runner {
  readonly uses: readonly ts.Node[];
  readonly releases: readonly ts.Node[];
}

/** Whether the connection may be held after some code, and the ways out of it on which it is. */
interface Flow {
  readonly held: boolean;
  readonly exits: readonly { readonly node: ts.Node; readonly throws: boolean }[];
}

/** A runner takes its connection when it is first used. */
function follow(node: ts.Node | undefined, held: boolean, runner: Runner): Flow {
  if (!node) return { held, exits: [] };
  if (ts.isBlock(node) || ts.isCaseOrDefaultClause(node))
    return followAll(node.statements, held, runner);
  if (ts.isTryStatement(node)) return followTry(node, held, runner);
  const isReleased = runner.releases.some((release) => contains(node, release));
  if (ts.isIfStatement(node) || ts.isSwitchStatement(node)) {
    const arms = ts.isIfStatement(node)
      ? [node.thenStatement, node.elseStatement]
      : [...node.caseBlock.clauses];
    const flows = arms.map((arm) => follow(arm, held, runner));
    // `if (isOwnRunner) await runner.release()` knows when it is needed.
    const isGuarded =
      isReleased &&
      ts.isIfStatement(node) &&
      !node.elseStatement &&
      !alwaysLeaves(node.thenStatement);
    return {
      held: !isGuarded && flows.some((flow) => flow.held),
      exits: flows.flatMap(({ exits }) => exits),
    };
  }
  if (ts.isIterationStatement(node, false)) return follow(node.statement, held, runner);

  const isHeld = !isReleased && (held || runner.uses.some((use) => contains(node, use)));
  const leaves = ts.isReturnStatement(node) || ts.isThrowStatement(node);
  const mayThrow = /\bawait\b/.test(node.getText()) && !BOOKKEEPING.test(node.getText());
  const ways = [...(leaves ? [ts.isThrowStatement(node)] : []), ...(mayThrow ? [true] : [])];
  return { held: isHeld && !leaves, exits: isHeld ? ways.map((throws) => ({ node, throws })) : [] };
}

/** These fail only with the connection itself, and by custom stand before the `try`. */
const BOOKKEEPING = /\.(connect|(start|commit|rollback)Transaction)\(/;

function followAll(statements: readonly ts.Statement[], held: boolean, runner: Runner): Flow {
  let flow: Flow = { held, exits: [] };
  for (const statement of statements) {
    const next = follow(statement, flow.held, runner);
    flow = { held: next.held, exits: [...flow.exits, ...next.exits] };
  }
  return flow;
}

function followTry(
  { tryBlock, catchClause, finallyBlock }: ts.TryStatement,
  held: boolean,
  runner: Runner,
): Flow {
  if (finallyBlock && runner.releases.some((release) => contains(finallyBlock, release)))
    return { held: false, exits: [] };
  const tried = follow(tryBlock, held, runner);
  if (!catchClause) return tried;
  const caught = follow(
    catchClause.block,
    tried.exits.some(({ throws }) => throws),
    runner,
  );
  return {
    held: tried.held || caught.held,
    exits: [...tried.exits.filter(({ throws }) => !throws), ...caught.exits],
  };
}
