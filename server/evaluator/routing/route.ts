import type { ts } from 'ts-morph';
import { contains } from '../../workspace/syntax';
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

  /** Whether leaving `construct` at `exit` would skip a goal. */
  isCutOffBy(exit: ts.Node, construct: ts.Node): boolean {
    return this.pendingIn(construct).some((goal) => goal.pos >= exit.end);
  }

  private pendingIn(node: ts.Node): ts.Node[] {
    return this.pending.size ? [...this.pending].filter((goal) => contains(node, goal)) : [];
  }
}
