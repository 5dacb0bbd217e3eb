import { ts } from 'ts-morph';
import { contains, descendants, homeOf, perNode } from '../../workspace/syntax';
import { handedIn } from '../effects/handed';
import { Unknown } from '../values/unknown';
import type { ClassValue, Closure, Value } from '../values/values';

/** The nodes that evaluation must get to, whatever the conditions on the way say. */
export class Route {
  /** Functions and classes that hold a goal, in the order that they were created. */
  readonly entrances: (Closure | ClassValue)[] = [];
  /** Conditions whose known outcome was overruled to get there. */
  readonly detours: ts.Node[] = [];
  /** What each goal evaluated to, the first time. */
  readonly values = new Map<ts.Node, Value>();
  /** Set once nothing further on can matter. No more statements are evaluated then. */
  isFinished = false;
  private readonly pending: Set<ts.Node>;

  constructor(readonly goals: readonly ts.Node[] = []) {
    this.pending = new Set(goals);
  }

  arriveAt(node: ts.Node): void {
    this.pending.delete(node);
  }

  evaluated(node: ts.Node, value: Value): void {
    if (!this.goals.includes(node) || this.values.has(node)) return;
    this.arriveAt(node);
    this.values.set(node, value);
  }

  hasReached(goal: ts.Node): boolean {
    return !this.pending.has(goal);
  }

  /** Whether `node` holds a goal that is still to be reached. */
  leadsThrough(node: ts.Node | undefined): boolean {
    return this.pending.size > 0 && node !== undefined && this.pendingIn(node).length > 0;
  }

  /** Whether `node` holds a goal, reached or not. */
  touches(node: ts.Node): boolean {
    return this.goals.some((goal) => contains(node, goal));
  }

  /** Notes that an unknown goes by a name from here on, which may be one that a goal takes it by. */
  watch(value: Value, name: string, node: ts.Node): void {
    if (value instanceof Unknown && this.takesWhole(name) && this.touches(homeOf(node)))
      value.isWatched = true;
  }

  /** Whether a goal is given all that a variable or a member holds, and not just a part of it. */
  takesWhole(name: string): boolean {
    return this.goals.some((goal) => wholeNamesIn(goal).has(name));
  }

  /** Whether leaving `construct` at `exit` would skip a goal. */
  isCutOffBy(exit: ts.Node, construct: ts.Node): boolean {
    return this.pendingIn(construct).some((goal) => goal.pos >= exit.end);
  }

  private pendingIn(node: ts.Node): ts.Node[] {
    return this.pending.size ? [...this.pending].filter((goal) => contains(node, goal)) : [];
  }
}

/** The variables that a call is given or called on, and those that these are made from. */
const wholeNamesIn = perNode((goal: ts.Node): ReadonlySet<string> => {
  if (!ts.isCallExpression(goal)) return new Set();
  const wholeIn = (code: ts.Node): string[] =>
    handedIn(code).map(({ root, path }) => path.at(-1) ?? root.getText());
  const names = new Set(wholeIn(goal));
  const home = ts.findAncestor(goal, ts.isFunctionLike);
  for (const { name, initializer } of home
    ? descendants(home, ts.isVariableDeclaration).toReversed()
    : []) {
    const isMadeHere = initializer && !ts.isAwaitExpression(initializer);
    if (isMadeHere && names.has(name.getText()))
      for (const source of wholeIn(initializer)) names.add(source);
  }
  return names;
});
